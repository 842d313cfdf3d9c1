//! The two kinds of transaction. An EVM one is Ethereum's RLP under an ECDSA signature, and a
//! native one is a protobuf message under a Schnorr signature.
//!
//! # Native
//!
//! The message is signed with no hashing first. It has the shortest varints, and its fields are in
//! this order. The id is its SHA-256, so it is known before signing.
//!
//! ```text
//! 08, varint              version: chain id * 65536 + 1
//! 10, varint              nonce
//! 1a 14, 20 bytes         recipient; zeros in a deploy
//! 22 23 0a 21, 33 bytes   the sender's public key
//! 2a 12 0a 10, 16 bytes   amount in Qa, big-endian
//! 32 12 0a 10, 16 bytes   gas price in Qa, big-endian
//! 38, varint              gas limit
//! 42, length, UTF-8       code, unless empty
//! 4a, length, UTF-8       data, unless empty
//! ```
//!
//! # EVM
//!
//! Here c is the EVM chain id, and y is the recovery bit. `to_sign` is Keccak-256 of the signing
//! bytes, and the id is Keccak-256 of the payload.
//!
//! ```text
//! EIP-155   signing bytes  rlp(nonce, price, gas, to, value, data, c, 0, 0)
//!           payload        rlp(the first six, 2c + 35 + y, r, s)
//! EIP-1559  signing bytes  02, rlp(c, nonce, priority fee, max fee, gas, to, value, data, [])
//!           payload        02, rlp(the same nine, y, r, s)
//! ```
//!
//! `verify` refuses three things that a node takes: no chain id, a high S, and trailing bytes.

pub(super) mod encoding;
pub(super) mod escrow;
pub(super) mod evm;
pub(super) mod native;
pub(super) mod scilla;
