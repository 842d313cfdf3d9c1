//! What each target does with its bytes. Whatever is read must be written and read back unchanged.

#![forbid(unsafe_code)]

mod contracts;
mod custody;
mod qr;
mod sheets;

use std::sync::LazyLock;

use base64::prelude::{BASE64_STANDARD, Engine};
use coldsign::{
    AnyChain, BuildContext, Decryption, Derivation, Entropy, Json, Review, SecretKey, Signed,
    Unsigned,
};

pub use self::contracts::*;
pub use self::custody::*;
pub use self::qr::*;
pub use self::sheets::*;

/// This stands between the parts of an input, such as replies or a journal's records.
pub const SEPARATOR: &[u8; 4] = b"\n~~\n";
/// An Erachain transaction has this many bytes before the length of its note.
pub const BEFORE_A_NOTE: usize = 117;

static KEYS: LazyLock<Vec<SecretKey>> = LazyLock::new(|| {
    let read = |chain: &AnyChain| {
        let path = format!("{}/../examples/keys/DEMO-{chain}.key", env!("CARGO_MANIFEST_DIR"));
        chain.secret_key(&std::fs::read_to_string(path).unwrap(), Derivation::default()).unwrap()
    };
    AnyChain::all().iter().map(read).collect()
});

/// Every type's example, and its signed form.
pub static EXAMPLES: LazyLock<Vec<(Json, Signed)>> = LazyLock::new(|| {
    let requests = AnyChain::all().iter().flat_map(|chain| {
        chain.request_types().map(|kind| (*chain, chain.example_request(kind).unwrap()))
    });
    requests
        .map(|(chain, request)| {
            (request.clone(), build(chain, &request).unwrap().sign(key(chain)).unwrap())
        })
        .collect()
});

pub fn key(chain: AnyChain) -> &'static SecretKey {
    &KEYS[AnyChain::all().iter().position(|known| *known == chain).unwrap()]
}

struct Ones;

impl Entropy for Ones {
    fn fill(&mut self, bytes: &mut [u8]) -> coldsign::Result<()> {
        bytes.fill(1);
        Ok(())
    }
}

pub fn build(chain: AnyChain, request: &Json) -> coldsign::Result<Unsigned> {
    Unsigned::from_request(request, BuildContext::for_key(key(chain)).with_entropy(&mut Ones))
}

fn object<const N: usize>(members: [(&'static str, Json); N]) -> Json {
    Json::Object(members.into_iter().map(|(name, value)| (name.into(), value)).collect())
}

fn with(object: &Json, changes: &[(&'static str, Option<Json>)]) -> Json {
    let Json::Object(mut members) = object.clone() else { unreachable!() };
    members.retain(|(name, _)| changes.iter().all(|(changed, _)| name != changed));
    members
        .extend(changes.iter().filter_map(|(name, value)| Some(((*name).into(), value.clone()?))));
    Json::Object(members)
}

fn parse(text: &[u8]) -> Option<Json> {
    let json: Json = str::from_utf8(text).ok()?.parse().ok()?;
    assert_eq!(json.to_string().parse().as_ref(), Ok(&json));
    Some(json)
}

fn check_shown(review: &Review) {
    assert!(!review.to_string().contains(|c: char| c != '\n' && c.is_control() || c == '\u{202e}'));
}

fn check_signed(signed: &Signed) {
    let (document, review) = (signed.to_document(), signed.review());
    let again = Signed::from_document(&document).unwrap();
    assert_eq!((again.to_document(), again.review().to_json()), (document, review.to_json()));
    check_shown(&review);
    let _ = signed.decrypt(&Decryption::default().with_key(key(signed.chain())));
}

fn check_unsigned(unsigned: &Unsigned) {
    let again = Unsigned::from_document(&unsigned.to_document()).unwrap();
    assert_eq!(again.to_document(), unsigned.to_document());
    assert_eq!(again.review().operations, unsigned.review().operations);
    if let Ok(signed) = unsigned.sign_without_self_check(key(unsigned.chain())) {
        check_signed(&signed);
        assert_eq!(signed.review().totals(), unsigned.review().totals());
        assert!(signed.to_document().get("missing").is_some() || signed.verify().is_ok());
    }
}

/// A payload that is a string, as its bytes.
pub fn payload_bytes(chain: AnyChain, payload: &str) -> Option<Vec<u8>> {
    match chain.name() {
        "erachain" => BASE64_STANDARD.decode(payload).ok(),
        _ => hex::decode(payload.trim_start_matches("0x")).ok(),
    }
}

/// The first byte says what the rest is: 0 a payload's bytes, 1 a payload in JSON, and any other
/// signing bytes.
pub fn decoder(chain: AnyChain, data: &[u8]) {
    let Some((&form, bytes)) = data.split_first() else { return };
    let public_key = chain.spell_public_key(key(chain).public_key()).unwrap();
    let head = object([("chain", chain.name().into()), ("public_key", public_key.into())]);
    let payload = match (form, chain.name()) {
        (0, "erachain") => BASE64_STANDARD.encode(bytes).into(),
        (0, "quarkchain" | "zilliqa") => format!("0x{}", hex::encode(bytes)).into(),
        (0, _) => hex::encode(bytes).into(),
        (1, _) => parse(bytes).unwrap_or(Json::Null),
        _ => {
            let split =
                (chain.name() == "adamant" && bytes.first() == Some(&9)).then(|| (form - 2).into());
            let document = with(
                &head,
                &[("signing_bytes", Some(hex::encode(bytes).into())), ("state_key_bytes", split)],
            );
            return Unsigned::from_document(&document).iter().for_each(check_unsigned);
        }
    };
    let document = with(&head, &[("payload", Some(payload))]);
    let read = Signed::from_document(&document)
        .or_else(|_| Signed::from_document(&with(&document, &[("public_key", None)])));
    let Ok(signed) = read else { return };
    check_signed(&signed);
    if signed.verify().is_ok() && form == 0 {
        assert_eq!(
            payload_bytes(chain, signed.payload().as_str().unwrap()).as_deref(),
            Some(bytes)
        );
    }
}

/// Reads the bytes as a policy, a request and a document.
pub fn requests(data: &[u8]) {
    if let Ok(Ok(policy)) = str::from_utf8(data).map(str::parse::<coldsign::policy::Policy>) {
        policy.explain();
        EXAMPLES.iter().for_each(|(_, signed)| drop(policy.check(&signed.review())));
    }
    parse(data).iter().for_each(check_json);
}

fn check_json(json: &Json) {
    let Some(Ok(chain)) = json.get("chain").and_then(Json::as_str).map(str::parse) else { return };
    build(chain, json).iter().chain(&Unsigned::from_document(json)).for_each(check_unsigned);
    Signed::from_document(json).iter().for_each(check_signed);
}

/// Reads the bytes as a line to the service.
pub fn service(data: &[u8]) {
    coldsign::fuzzing::call(data).iter().for_each(check_json);
}

/// Puts an Erachain transaction around a note. If there is a second part, it is the note's JSON,
/// and gets its length in front. The node takes any bytes as a note, so every one must be read.
pub fn notes(data: &[u8]) {
    let chain = coldsign::erachain::CHAIN;
    let note = match parts(data).as_slice() {
        [head, json, files @ ..] => [head.clone(), sized(json), files.concat()].concat(),
        _ => data.to_vec(),
    };
    let is_note = |request: &Json| request.get("type").and_then(Json::as_str) == Some("sign_note");
    let (_, example) = EXAMPLES.iter().find(|(request, _)| is_note(request)).unwrap();
    let bytes = payload_bytes(chain, example.payload().as_str().unwrap()).unwrap();
    let payload = BASE64_STANDARD.encode([&bytes[..BEFORE_A_NOTE], &sized(&note)].concat());
    let document = with(&example.to_document(), &[("payload", Some(payload.as_str().into()))]);
    let signed = Signed::from_document(&document).unwrap();
    assert_eq!(signed.payload().as_str(), Some(&*payload));
    check_signed(&signed);
}

pub fn epasa(data: &[u8]) {
    let chain = coldsign::pascalcoin::CHAIN;
    let to = String::from_utf8_lossy(data).into_owned();
    let request = with(&chain.example_request("transfer").unwrap(), &[("to", Some(to.into()))]);
    build(chain, &request).iter().for_each(check_unsigned);
}

pub fn wallets(data: &[u8]) {
    coldsign::fuzzing::wallet(data);
}

/// The bytes after their length, as Erachain and SSH write them.
pub fn sized(bytes: &[u8]) -> Vec<u8> {
    [&u32::try_from(bytes.len()).unwrap().to_be_bytes(), bytes].concat()
}

fn parts(mut data: &[u8]) -> Vec<Vec<u8>> {
    let mut parts = Vec::new();
    while let Some(end) = data.windows(SEPARATOR.len()).position(|window| window == SEPARATOR) {
        parts.push(data[..end].to_vec());
        data = &data[end + SEPARATOR.len()..];
    }
    parts.push(data.to_vec());
    parts
}

/// The first byte picks an example, and the second a call.
pub fn replies(data: &[u8]) {
    let [example, call, replies @ ..] = data else { return };
    let (request, signed) = &EXAMPLES[usize::from(*example) % EXAMPLES.len()];
    let left_out = ["nonce", "timestamp", "gas_price", "gas_limit", "max_base_fee_per_gas"];
    let request = with(request, &left_out.map(|name| (name, None)));
    coldsign::fuzzing::replies(signed, &request, usize::from(*call), parts(replies));
}
