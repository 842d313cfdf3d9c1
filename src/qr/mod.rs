//! The qr.
