//! Version 1: the first `eth_signTypedData`, which is not EIP-712 (pyquarkchain
//! `evm/solidity_abi_utils.py`).

use ruint::aliases::U256;

use super::Body;
use crate::chains::evm::keccak;
use crate::chains::quarkchain::{FullShardKey, Network, Recipient, Token, TokenAmount, Version};
use crate::prelude::*;
use crate::values::bytes::{Reader, strip_leading_zeros, to_0x_hex, undecodable};
use crate::values::json::Json;

const DOMAIN: &str = "bottom-quark";
/// The length of the network, the keys, the tokens and the domain.
const BYTES_AFTER_DATA: usize = 32 + 2 * 4 + 2 * 8 + DOMAIN.len();

/// Keccak-256 of each value's type, a space and its name, as [`to_json`] lists them.
const SCHEMA: [u8; 32] = [
    0xcb, 0x61, 0x85, 0xf8, 0xc9, 0x48, 0x19, 0x84, 0xc0, 0xe2, 0x68, 0x65, 0xff, 0x16, 0xbd, 0xb3,
    0x7f, 0xd7, 0xb3, 0xee, 0x77, 0xf1, 0xe5, 0x46, 0x92, 0xaa, 0x24, 0x89, 0x3a, 0x2c, 0x6a, 0xf9,
];

pub(crate) fn digest(packed: &[u8]) -> [u8; 32] {
    keccak([SCHEMA, keccak(packed)].as_flattened())
}

pub(crate) fn pack(body: &Body) -> Vec<u8> {
    let word = |number: U256| number.to_be_bytes::<32>();
    let values: [&[u8]; 12] = [
        &word(U256::from(body.nonce)),
        &word(body.gas_price.base_units),
        &word(U256::from(body.gas_limit)),
        &body.to.unwrap_or(Recipient::ZERO).0,
        &word(body.value.base_units),
        &body.data,
        &word(U256::from(body.network.id())),
        &body.from_key.0,
        &body.to_key.0,
        &body.gas_price.token.id().to_be_bytes(),
        &body.value.token.id().to_be_bytes(),
        DOMAIN.as_bytes(),
    ];
    values.concat()
}

/// Reads the packed form, in which a destination of zeros means a deploy.
pub(crate) fn unpack(packed: &[u8]) -> Result<Body> {
    let reader = &mut Reader::new(packed);
    let (nonce, price, gas_limit) = (small_word(reader)?, word(reader)?, small_word(reader)?);
    let to = Some(Recipient(reader.array()?)).filter(|to| *to != Recipient::ZERO);
    let amount = word(reader)?;
    let data = reader.take_all_but(BYTES_AFTER_DATA)?.to_vec();
    let network = Network::from_id(small_word(reader)?)?;
    let from_key = FullShardKey::from_bytes(reader.array()?)?;
    let to_key = FullShardKey::from_bytes(reader.array()?)?;
    let gas_price = TokenAmount::new(Token::from_id(u64::from_be_bytes(reader.array()?))?, price);
    let value = TokenAmount::new(Token::from_id(u64::from_be_bytes(reader.array()?))?, amount);
    if reader.rest() != DOMAIN.as_bytes() {
        return Err(undecodable("the typed data is not QuarkChain's"));
    }
    let version = Version::TypedData;
    Ok(Body { version, network, nonce, gas_price, gas_limit, from_key, to, to_key, value, data })
}

fn word(reader: &mut Reader<'_>) -> Result<U256> {
    reader.array::<32>().map(U256::from_be_bytes)
}

fn small_word<T: TryFrom<U256>>(reader: &mut Reader<'_>) -> Result<T> {
    word(reader)?.try_into().map_err(|_| undecodable("a number is too large"))
}

/// The typed data that a wallet is given to sign.
pub(crate) fn to_json(body: &Body) -> Json {
    // The SDK writes an empty number as `0x`, on which MetaMask's library throws.
    let filled = |bytes: &[u8]| to_0x_hex(if bytes.is_empty() { &[0] } else { bytes });
    let number = |number: U256| filled(strip_leading_zeros(&number.to_be_bytes::<32>()));
    let values = [
        ("uint256", "nonce", number(U256::from(body.nonce))),
        ("uint256", "gasPrice", number(body.gas_price.base_units)),
        ("uint256", "gasLimit", number(U256::from(body.gas_limit))),
        ("uint160", "to", filled(body.to.as_ref().map_or(&[], |to| &to.0))),
        ("uint256", "value", number(body.value.base_units)),
        ("bytes", "data", to_0x_hex(&body.data)),
        ("uint256", "networkId", number(U256::from(body.network.id()))),
        ("uint32", "fromFullShardKey", to_0x_hex(body.from_key.0)),
        ("uint32", "toFullShardKey", to_0x_hex(body.to_key.0)),
        ("uint64", "gasTokenId", number(U256::from(body.gas_price.token.id()))),
        ("uint64", "transferTokenId", number(U256::from(body.value.token.id()))),
        ("string", "qkcDomain", DOMAIN.to_owned()),
    ];
    Json::array(values.map(|(kind, name, value)| {
        Json::object([("type", kind.into()), ("name", name.into()), ("value", value.into())])
    }))
}
