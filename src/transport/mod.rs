//! How documents travel: across the air gap as QR codes, and to nodes.

#[cfg(feature = "broadcast")]
pub(crate) mod node;
#[cfg(feature = "qr")]
pub(crate) mod qr;
