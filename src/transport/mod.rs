//! How documents travel: across the air gap as QR codes, and to nodes.

#[cfg(feature = "online")]
pub mod node;
#[cfg(feature = "qr-codes")]
pub mod qr;
