//! Erachain.
