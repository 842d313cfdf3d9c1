//! The fields of each request type.

use crate::transaction::request::{Field, Kind, RequestType, Role};

pub(crate) const ACTIONS: &[&str] = &["send", "lend", "reclaim", "hold", "spend"];

const ADDRESS: &str = r#""7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84""#;
const ID: &str =
    r#""2L9squhwWHkw5wTkBTA2Lbh6WbV577cQx6WcwEKpjNzbYosVB5srch9wJBHFUYkpeSQ8GYPXhgjpaJVD3D1kTNZK""#;

#[rustfmt::skip]
const COMMON: &[Field] = &[
    Field::required("network", Kind::Token, "mainnet, testnet, or sidechain: and the signature of its first block", r#""mainnet""#),
    Field::required("timestamp", Kind::Timestamp, "the time at which it will be broadcast, in RFC 3339, or \"now\"", r#""2026-03-14T09:27:54.590Z""#),
    Field::optional("fee_power", Kind::Integer, "multiplies the fee by 1.5 to this power; 0, the default, to 6", "0"),
    Field::optional("from", Kind::Address, "the sender, checked against the key", r#""7PPq8NTfQUSFsFYbbEWu69izPSto6jm48S""#),
];

#[rustfmt::skip]
const RECIPIENT: &[Field] = &[
    Field::suggested("to", Kind::Address, "the recipient", ADDRESS),
    Field::optional("to_public_key", Kind::Address, "the recipient's key, in place of its address or beside it", r#""2S5Vkk7ALXTjnGQHkMfCWudgsNriJ67mz9Ec4S47zBP1""#),
    Field::optional("encrypt", Kind::Boolean, "whether to encrypt the message to `to_public_key`; false by default", "false"),
];

#[rustfmt::skip]
const TITLE: Field = Field::optional("title", Kind::Text, "at most 254 bytes, never encrypted", r#""March""#);
const BYTES: Field =
    Field::optional("message_hex", Kind::Hex, "bytes in place of text", r#""00ff""#);

#[rustfmt::skip]
const MESSAGE: &[Field] = &[
    TITLE,
    Field::suggested("message", Kind::Text, "the text, public unless it is encrypted", r#""See you at noon.""#),
    BYTES,
];

#[rustfmt::skip]
const PRICE: &[Field] = &[
    Field::required("currency", Kind::Integer, "its number in ISO 4217, such as 643 for RUB or 840 for USD", "643"),
    Field::suggested("sum", Kind::Decimal, "how much of that currency; any sum by default", r#""10354.30""#),
    Field::optional("callback", Kind::Text, "a URL for the other side to call", r#""https://shop.example/paid""#),
];

#[rustfmt::skip]
const ITEM: &[Field] = &[
    Field::optional("description", Kind::Text, "public text", r#""What it is for.""#),
    Field::optional("icon", Kind::Hex, "a picture of at most 65535 bytes", r#""89504e47""#),
    Field::optional("image", Kind::Hex, "a larger picture; for a living person, a photograph of 10240 to 32768 bytes", r#""ffd8ffe0""#),
];

#[rustfmt::skip]
pub(crate) const TYPES: &[RequestType] = &[
    RequestType::new("transfer", Role::Payment, "Pay, lend, reclaim, hold or spend an asset.", &[RECIPIENT, &[
        Field::required("asset", Kind::Integer, "the asset's key: 1 is ERA and 2 is COMPU", "2"),
        Field::required("amount", Kind::Decimal, "how much, with no unit", r#""1.5""#),
        Field::optional("action", Kind::Choice(ACTIONS), "what is done with it; send by default", r#""send""#),
        TITLE,
        Field::optional("message", Kind::Text, "text that goes with it, public unless it is encrypted", r#""Thank you.""#),
        BYTES,
    ], COMMON]),
    RequestType::new("message", Role::Other, "Put a message on the chain.", &[RECIPIENT, MESSAGE, COMMON]),
    RequestType::new("telegram", Role::ReviewedAs("message"), "Have nodes relay a message, free and off the chain.", &[RECIPIENT, MESSAGE, COMMON]),
    RequestType::new("invoice", Role::Other, "Ask for a payment through a bank, by telegram.", &[RECIPIENT, &[
        Field::required("order", Kind::Text, "the shop's number for the order", r#""A17""#),
        Field::required("user", Kind::Text, "the buyer's phone, e-mail or address; several are parted by spaces", r#""5550100""#),
    ], PRICE, &[
        Field::optional("date", Kind::Timestamp, "the invoice's date; the timestamp by default", r#""2026-03-14T09:00:00Z""#),
        Field::optional("expire_minutes", Kind::Integer, "how long it can be paid; readers take 60 by default", "60"),
        Field::optional("order_title", Kind::Text, "the text that is pushed to the buyer", r#""Tulips""#),
        Field::optional("description", Kind::Text, "the purpose of the payment", r#""Order A17""#),
        Field::optional("details", Kind::Text, "the shop's bank details", r#""BIK 000000000""#),
        Field::optional("title", Kind::Text, "what banks find it by, never encrypted; `user` by default", r#""5550100""#),
    ], COMMON]),
    RequestType::new("payment_notice", Role::Other, "Tell a shop that its invoice was paid.", &[RECIPIENT, &[
        Field::required("invoice_id", Kind::Token, "the id of the invoice", ID),
    ], PRICE, &[TITLE], COMMON]),
    RequestType::new("create_order", Role::Other, "Offer one asset for another.", &[&[
        Field::required("have_asset", Kind::Integer, "the key of the asset that is offered", "1"),
        Field::required("have_amount", Kind::Decimal, "how much is offered", r#""100""#),
        Field::required("want_asset", Kind::Integer, "the key of the asset that is wanted", "2"),
        Field::required("want_amount", Kind::Decimal, "how much is wanted for all of it", r#""0.57""#),
    ], COMMON]),
    RequestType::new("cancel_order", Role::Other, "Withdraw an order.", &[&[
        Field::required("order_id", Kind::Token, "the id of the transaction that created it, or last changed it", ID),
    ], COMMON]),
    RequestType::new("change_order", Role::Unbounded, "Change what an order offers, or what it asks for.", &[&[
        Field::required("order_id", Kind::Token, "the id of the transaction that created it, or last changed it", ID),
        Field::optional("have_amount", Kind::Decimal, "the new total that is offered, in place of `want_amount`", r#""250""#),
        Field::suggested("want_amount", Kind::Decimal, "the new total that is wanted, counting what is already filled", r#""0.61""#),
    ], COMMON]),
    RequestType::new("vouch", Role::Other, "Put your name to a confirmed transaction.", &[&[
        Field::required("record", Kind::Token, "its height and sequence", r#""5840001-3""#),
    ], COMMON]),
    RequestType::new("vote", Role::Other, "Vote in a poll.", &[&[
        Field::required("poll", Kind::Integer, "the poll's key", "1048580"),
        Field::required("option", Kind::Integer, "the option, counted from 0", "0"),
    ], COMMON]),
    RequestType::new("hashes", Role::Other, "Record the hashes of documents.", &[&[
        Field::required("hashes", Kind::List(&Kind::Token), "1 to 4094 hashes of 32 bytes, in Base58", r#"["7hkuQFyjmsp3eDkc6tTKw3v9AhuY2P79Amk4qY6S9uVE"]"#),
        Field::optional("url", Kind::Text, "where the documents are, in at most 254 bytes", r#""https://docs.example/a""#),
        Field::optional("description", Kind::Text, "public text", r#""The contract.""#),
    ], COMMON]),
    RequestType::new("sign_note", Role::Other, "Publish a note.", &[&[
        Field::suggested("title", Kind::Text, "at most 254 bytes", r#""Act 12""#),
        Field::suggested("message", Kind::Text, "public text", r#""The work is accepted.""#),
        Field::optional("recipients", Kind::List(&Kind::Address), "whom it is addressed to", r#"["7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84"]"#),
        Field::optional("only_recipients_vouch", Kind::Boolean, "whether only they may vouch for it; false by default", "false"),
        Field::optional("tags", Kind::Text, "parted by commas, in at most 127 bytes", r#""act,2026""#),
    ], COMMON]),
    RequestType::new("certify_keys", Role::Other, "Certify that keys are a person's, or revoke that.", &[&[
        Field::required("person", Kind::Integer, "the person's key", "1048590"),
        Field::required("public_keys", Kind::List(&Kind::Address), "1 to 3 public keys", r#"["2S5Vkk7ALXTjnGQHkMfCWudgsNriJ67mz9Ec4S47zBP1"]"#),
        Field::optional("days", Kind::Integer, "negative to revoke; the node takes any other as 1825, the default", "1825"),
    ], COMMON]),
    RequestType::new("set_status", Role::Other, "Give a status to an asset, a person or a union.", &[&[
        Field::required("status", Kind::Integer, "the status's key", "9"),
        Field::required("item_type", Kind::Choice(&["asset", "person", "union"]), "what gets it: asset, person or union", r#""asset""#),
        Field::required("item", Kind::Integer, "that item's key", "1048600"),
        Field::optional("start", Kind::Timestamp, "when it starts; it has always held by default", r#""2026-01-01T00:00:00Z""#),
        Field::optional("end", Kind::Timestamp, "when it ends; never by default", r#""2027-01-01T00:00:00Z""#),
        Field::optional("value1", Kind::Integer, "a number for the status's wording", "42"),
        Field::optional("value2", Kind::Integer, "a second number", "-1"),
        Field::optional("text1", Kind::Text, "at most 255 bytes for the status's wording", r#""director""#),
        Field::optional("text2", Kind::Text, "a second text", r#""acting""#),
        Field::optional("record", Kind::Token, "the height and sequence of the transaction that is its ground", r#""100-2""#),
        Field::optional("description", Kind::Text, "public text", r#""By order 5.""#),
    ], COMMON]),
    RequestType::new("issue_asset", Role::Other, "Issue an asset.", &[&[
        Field::required("name", Kind::Text, "1 to 254 bytes", r#""Grain""#),
        Field::required("asset_type", Kind::Integer, "the node's number, such as 0 for goods, 1 for a digital asset or 65 for an NFT", "1"),
        Field::required("quantity", Kind::Integer, "whole units; 0 is unlimited", "1000000"),
        Field::suggested("decimals", Kind::Integer, "0 to 23; needed unless the quantity is 1", "3"),
    ], ITEM, COMMON]),
    RequestType::new("issue_asset_series", Role::Other, "Issue numbered copies, each a unique NFT.", &[&[
        Field::required("name", Kind::Text, "1 to 254 bytes; each copy's number is added to it", r#""Harbour print""#),
        Field::required("quantity", Kind::Integer, "how many copies, 5 to 100", "5"),
        Field::optional("original_id", Kind::Token, "the id of the transaction that issued the NFT which is copied, if any", ID),
    ], ITEM, COMMON]),
    RequestType::new("issue_imprint", Role::Other, "Issue an imprint, a name that can be registered only once.", &[&[
        Field::required("name", Kind::Text, "20 to 40 bytes, by custom a hash in Base58", r#""32T1SaMjAXPwmhV3ESPK8rGLBzwe""#),
    ], ITEM, COMMON]),
    RequestType::new("issue_template", Role::Other, "Issue a template for notes.", &[&[
        Field::required("name", Kind::Text, "12 characters to 254 bytes", r#""Deed of acceptance""#),
    ], ITEM, COMMON]),
    RequestType::new("issue_status", Role::Other, "Issue a status that items can be given.", &[&[
        Field::required("name", Kind::Text, "12 characters to 254 bytes", r#""Board member""#),
        Field::optional("unique", Kind::Boolean, "whether it is marked as unique; false by default", "false"),
    ], ITEM, COMMON]),
    RequestType::new("issue_union", Role::Other, "Issue a union.", &[&[
        Field::required("name", Kind::Text, "1 to 254 bytes", r#""Guild""#),
        Field::required("founded", Kind::Timestamp, "when it was founded", r#""1999-12-31T00:00:00Z""#),
        Field::optional("parent", Kind::Integer, "the key of the union above it; 0, the default, for none", "0"),
    ], ITEM, COMMON]),
    RequestType::new("issue_poll", Role::Other, "Issue a poll.", &[&[
        Field::required("name", Kind::Text, "12 characters to 254 bytes", r#""Where do we meet?""#),
        Field::required("options", Kind::List(&Kind::Text), "at least one, each of 1 to 255 bytes", r#"["Moscow","Singapore"]"#),
    ], ITEM, COMMON]),
    RequestType::new("issue_person", Role::Other, "Issue a person. A living one needs an image.", &[&[
        Field::required("name", Kind::Text, "5 characters to 254 bytes", r#""Test Person""#),
        Field::required("born", Kind::Timestamp, "the time of birth", r#""1865-05-04T10:00:00Z""#),
        Field::suggested("died", Kind::Timestamp, "the time of death; left out for a living person", r#""1935-01-02T00:00:00Z""#),
        Field::required("gender", Kind::Integer, "0 for male, 1 for female or 2 for other", "1"),
        Field::optional("race", Kind::Text, "at most 255 bytes", r#""not stated""#),
        Field::optional("skin_color", Kind::Text, "at most 255 bytes", r#""olive""#),
        Field::optional("eye_color", Kind::Text, "at most 255 bytes", r#""grey""#),
        Field::optional("hair_color", Kind::Text, "at most 255 bytes", r#""black""#),
        Field::optional("latitude", Kind::Decimal, "of the birthplace, from -90 to 90; 0 by default", r#""55.7558""#),
        Field::optional("longitude", Kind::Decimal, "of the birthplace, from -180 to 180; 0 by default", r#""-37.5""#),
        Field::optional("height_cm", Kind::Integer, "0, the default, to 255", "172"),
    ], ITEM, COMMON]),
];
