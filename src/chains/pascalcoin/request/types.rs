//! The fields of each request type.

use crate::transaction::request::{Field, Kind, RequestType, Role};

const KEY: &str = r#""3GhhbophUxf7BqkEkmF4Gdw2F5qtv11zgH7UP2MDCCtAWp3ci3aE136zyQr1eT3GvGLEfjJiHMWHevt6VXhjS4HtvRavVpzPsnzGR2""#;
const PUBLIC_KEYS: &str = r#"{"77-44":"3GhhboqN7J5QtVqsqPvFAqqZ2EDNodsZgVghb21pHBp8VR8LfN6KiNKzbVwNm3PtW5TxVPJuwKnS61GBbSMHWy3rgjEM1DfpzUwBoA","3521-76":"3GhhbophUxf7BqkEkmF4Gdw2F5qtv11zgH7UP2MDCCtAWp3ci3aE136zyQr1eT3GvGLEfjJiHMWHevt6VXhjS4HtvRavVpzPsnzGR2"}"#;
const SIGNED_TRANSFER: &str = r#""01000000010005004D00000007000000D2040000983A000000000000010000000000000000000000000000000020009F11D89C39451B3FEA28CD411268633909C4099B702B2A524E963D671744C90B20007273A4C18E7FD471EDC68E63B30E30CF36431F3E41D0E03E9DAC1F88739A3442""#;
const PARTLY_SIGNED: &str = r#""0100000009000500050002004D00000010270000000000000400000000000000000000C10D0000214E0000000000000B000000000000200059733DAB0555308E3B8CFEE41A081AC76B981BABA5AB916F911C780865D65D7320006605EFCF5686998001F432A11D94920541F7FF6B7B60465CDA19EEB372D070470100D204000030750000000000000000000000""#;
const ACCOUNT: Kind = Kind::AccountNumber;

#[rustfmt::skip]
const NETWORK: Field = Field::optional("network", Kind::Choice(&["mainnet", "testnet"]), "a note, which is not signed", r#""mainnet""#);

#[rustfmt::skip]
const FROM: &[Field] = &[
    Field::required("from", ACCOUNT, "the account that signs and pays the fee", r#""77-44""#),
];

#[rustfmt::skip]
const FEE: &[Field] = &[
    Field::required("fee", Kind::Coins, "the fee, with its unit; 1 molina is enough", r#""0.0001 PASC""#),
];

#[rustfmt::skip]
const NONCE: &[Field] = &[
    Field::suggested("nonce", Kind::Integer, "this operation's n_operation: the account's present one plus 1", "7"),
    Field::optional("last_n_operation", Kind::Integer, "the account's present n_operation, in place of nonce", "6"),
];

#[rustfmt::skip]
const MESSAGE: &[Field] = &[
    Field::optional("message", Kind::Text, "text that goes with it, of at most 255 bytes; none by default", r#""invoice 42""#),
    Field::optional("message_hex", Kind::Hex, "bytes in place of text", r#""00ff""#),
    Field::optional("encrypt", Kind::BooleanOrChoice(&["none", "recipient", "sender", "password"]), "who can read the message; true is recipient, and the default is anybody", "true"),
    Field::optional("to_public_key", Kind::Address, "the recipient's key, to encrypt to", KEY),
    Field::optional("payload_password", Kind::Text, "the password to encrypt with", r#""a long password""#),
    Field::optional("payload_type", Kind::Integer, "the message's type byte, in place of the derived one", "17"),
];

#[rustfmt::skip]
const PAYLOAD: &[Field] = &[
    NETWORK,
    Field::optional("append_to", Kind::Hex, "the payload of signed operations to put in front", SIGNED_TRANSFER),
    Field::optional("public_keys", Kind::Map(&Kind::Address), "the key of every account that signs, once there are two keys", PUBLIC_KEYS),
];

#[rustfmt::skip]
const OWN_ACCOUNT: &[Field] = &[
    Field::optional("account", ACCOUNT, "the account acted on, which has the same key; from by default", r#""3521-76""#),
];

#[rustfmt::skip]
const PAYMENT: &[Field] = &[
    Field::required("to", ACCOUNT, "the recipient, which may carry the message as an E-PASA", r#""1234-44""#),
    Field::required("amount", Kind::Coins, "how much, with its unit", r#""1.5 PASC""#),
];

#[rustfmt::skip]
const NEW_KEY: &[Field] = &[
    Field::required("new_public_key", Kind::Address, "the key that gets the account", KEY),
];

#[rustfmt::skip]
const PRICE: &[Field] = &[
    Field::required("price", Kind::Coins, "the account's price", r#""25 PASC""#),
    Field::required("seller_account", ACCOUNT, "the account that gets the price", r#""900001-50""#),
];

#[rustfmt::skip]
const SWAP: &[Field] = &[
    Field::required("hash_lock", Kind::Hex, "the SHA-256 of the swap's secret", r#""06aa6d11980cb89f3e626518ec76f35ae6d3ef1dea38eea88dcdb3c087a6e241""#),
    Field::required("locked_until_block", Kind::Integer, "the last block in which the swap can be taken", "800500"),
];

#[rustfmt::skip]
const INFO: &[Field] = &[
    Field::optional("new_public_key", Kind::Address, "the key that gets the account", KEY),
    Field::suggested("new_name", Kind::Token, "3 to 64 of a-z, 0-9 and most symbols; empty to clear it", r#""cold-store""#),
    Field::optional("new_type", Kind::Integer, "0 to 65535", "1"),
    Field::optional("new_data", Kind::Hex, "at most 32 bytes; empty to clear them", r#""c0ffee""#),
];

#[rustfmt::skip]
pub(crate) const SENDER: &[&[Field]] = &[&[
    Field::required("from", ACCOUNT, "an account that signs and pays", r#""77-44""#),
    Field::required("amount", Kind::Coins, "how much it gives, with its share of the fee", r#""1.5001 PASC""#),
], NONCE, MESSAGE];

pub(crate) const RECEIVER: &[&[Field]] = &[PAYMENT, MESSAGE];

#[rustfmt::skip]
pub(crate) const CHANGE: &[&[Field]] = &[&[
    Field::required("account", ACCOUNT, "an account that signs and is changed", r#""3521-76""#),
], NONCE, INFO];

#[rustfmt::skip]
pub(crate) const TYPES: &[RequestType] = &[
    RequestType::new("transfer", Role::Payment, "Pay PASC.", &[FROM, PAYMENT, FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("change_key", Role::Other, "Hand an account to another key.", &[FROM, OWN_ACCOUNT, NEW_KEY, FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("list_account", Role::Other, "Offer an account for sale, to anyone or to one key.", &[FROM, OWN_ACCOUNT, PRICE, &[
        Field::optional("new_public_key", Kind::Address, "the buyer's key, for a private sale", KEY),
        Field::optional("locked_until_block", Kind::Integer, "the last block in which a private sale can be taken; 0 by default", "801000"),
    ], FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("list_account_swap", Role::Other, "Offer an account in an atomic swap.", &[FROM, OWN_ACCOUNT, NEW_KEY, SWAP, FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("list_coin_swap", Role::Other, "Offer coins in an atomic swap.", &[FROM, OWN_ACCOUNT, &[
        Field::required("to", ACCOUNT, "the account that the secret releases the coins to", r#""1234-44""#),
        Field::required("amount", Kind::Coins, "how much, with its unit", r#""1.5 PASC""#),
    ], SWAP, FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("delist_account", Role::Other, "Withdraw a sale or a swap.", &[FROM, OWN_ACCOUNT, FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("buy_account", Role::Other, "Buy a listed account.", &[FROM, &[
        Field::required("account", ACCOUNT, "the account that is bought", r#""3521-76""#),
        Field::required("amount", Kind::Coins, "what is paid into it; with its balance, at least the price", r#""25 PASC""#),
    ], PRICE, NEW_KEY, FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("change_account_info", Role::Other, "Change an account's key, name, type or data.", &[FROM, OWN_ACCOUNT, INFO, FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("data", Role::Other, "Send a labelled message, with or without coins.", &[FROM, OWN_ACCOUNT, &[
        Field::required("to", ACCOUNT, "the recipient, which may carry the message as an E-PASA", r#""1234-44""#),
        Field::optional("amount", Kind::Coins, "coins that go with it; none by default", r#""1.5 PASC""#),
        Field::optional("guid", Kind::Token, "what it is a part of; zeros by default", r#""00112233-4455-6677-8899-aabbccddeeff""#),
        Field::optional("data_type", Kind::Integer, "0, the default, to 65535", "1"),
        Field::optional("data_sequence", Kind::Integer, "its place among the parts: 0, the default, to 65535", "1"),
    ], FEE, NONCE, MESSAGE, PAYLOAD]),
    RequestType::new("multi", Role::Bundle, "Pay from and to many accounts, and change others, all or nothing.", &[&[
        Field::suggested("senders", Kind::List(&Kind::Object(SENDER)), "at most 100 accounts that pay", r#"[{"from":"77-44","amount":"1.5001 PASC","nonce":7}]"#),
        Field::suggested("receivers", Kind::List(&Kind::Object(RECEIVER)), "at most 1000 payments", r#"[{"to":"1234-44","amount":"1 PASC"},{"to":"900001-50","amount":"0.5 PASC"}]"#),
        Field::optional("changes", Kind::List(&Kind::Object(CHANGE)), "at most 100 accounts that are changed", r#"[{"account":"3521-76","nonce":1,"new_name":"cold-store"}]"#),
        Field::required("fee", Kind::Coins, "checked against what is sent and not received", r#""0.0001 PASC""#),
    ], PAYLOAD]),
    RequestType::new("cosign", Role::ReviewedAs("multi"), "Add a signature to a partly signed multi-operation.", &[&[
        Field::required("rawoperations", Kind::Hex, "the payload of the last signer's document", PARTLY_SIGNED),
        Field::required("public_keys", Kind::Map(&Kind::Address), "the key of every account that signs", PUBLIC_KEYS),
        NETWORK,
    ]]),
];
