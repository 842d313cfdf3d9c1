//! The two kinds of transaction. An EVM one is Ethereum's RLP under an ECDSA signature, and a
//! native one is a protobuf message under a Schnorr signature.

pub(super) mod encoding;
pub(super) mod escrow;
pub(super) mod evm;
pub(super) mod native;
pub(super) mod scilla;
