use coldsign::{
    AnyChain, BuildContext, Derivation, Entropy, Json, Result, Scheme, SecretKey, Signed, Unsigned,
};
use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub(crate) fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(2026),
        cases: 64,
        failure_persistence: None,
        ..Config::default()
    }
}

/// Repeatable bytes in place of randomness.
pub(crate) struct Counter(pub u8);

impl Entropy for Counter {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        for byte in bytes {
            *byte = self.0;
            self.0 = self.0.wrapping_add(1);
        }
        Ok(())
    }
}

pub(crate) fn json(text: &str) -> Json {
    text.parse().unwrap()
}

pub(crate) fn text<'a>(object: &'a Json, name: &str) -> &'a str {
    object.get(name).and_then(Json::as_str).unwrap_or_else(|| panic!("no string `{name}`"))
}

/// `object` with `name` set to `value`.
pub(crate) fn with(object: &Json, name: &str, value: impl Into<Json>) -> Json {
    let Json::Object(mut members) = without(object, name) else { unreachable!() };
    members.push((name.to_owned().into(), value.into()));
    Json::Object(members)
}

pub(crate) fn without(object: &Json, name: &str) -> Json {
    let Json::Object(members) = object else { panic!("not an object") };
    Json::Object(members.iter().filter(|(key, _)| key != name).cloned().collect())
}

/// One section of a chain's vector file, less what this build has no feature for.
pub(crate) fn cases(chain: AnyChain, section: &str) -> Vec<Json> {
    let path = format!("{}/vectors/{chain}.json", env!("CARGO_MANIFEST_DIR"));
    let file = json(&std::fs::read_to_string(path).unwrap());
    let all = file.get(section).and_then(Json::as_array).unwrap_or_default();
    let lacks_curve = |case: &Json| {
        // These two hand an account to a key on that curve.
        let unnamed = ["change_account_info: all four", "signed by the node: change_account_info"];
        let name = text(case, "name");
        let needs_curve = name.contains("sect283k1") || unnamed.iter().any(|n| name.starts_with(n));
        needs_curve && !cfg!(feature = "sect283k1")
    };
    all.iter().filter(|case| !lacks_curve(case)).cloned().collect()
}

/// The key of the first vector, which the example requests are for.
pub(crate) fn key(chain: AnyChain) -> SecretKey {
    key_of(chain, &cases(chain, "keys")[0]).unwrap()
}

/// The key of a case's `secret`, for the case's request.
pub(crate) fn key_of(chain: AnyChain, case: &Json) -> Result<SecretKey> {
    let secret = text(case, "secret");
    match case.get("request").map(|request| text(request, "type")) {
        Some(kind) if kind.starts_with("evm_") => {
            chain.secret_key_for(secret, Derivation::default(), Scheme::EcdsaSecp256k1)
        }
        _ => chain.secret_key(secret, Derivation::default()),
    }
}

pub(crate) fn build(request: &Json, key: &SecretKey) -> Result<Unsigned> {
    Unsigned::from_request(request, BuildContext::for_key(key).with_entropy(&mut Counter(1)))
}

/// Takes a transaction through both documents, and checks that nothing changes on the way.
pub(crate) fn round_trip(unsigned: &Unsigned, key: &SecretKey) -> Signed {
    let read = Unsigned::from_document(&unsigned.to_document()).unwrap();
    assert_eq!(read.to_document(), unsigned.to_document());
    let mut review = unsigned.review();
    // Only the request has an encrypted message's text and password to show and to warn of.
    if review.field("plaintext").is_some() {
        let kept = read.review().warnings;
        review.warnings.retain(|warning| kept.contains(warning));
    }
    review.details.retain(|detail| detail.is_signed);
    assert_eq!(read.review().to_json(), review.to_json());

    let document = read.sign(key).unwrap().to_document();
    let signed = Signed::from_document(&document).unwrap();
    assert_eq!(signed.to_document(), document);
    // A signed document has no names or decimals beside its bytes.
    review.operations.iter_mut().for_each(|it| it.details.retain(|detail| detail.is_signed));
    assert_eq!(signed.review().operations, review.operations);
    if document.get("missing").is_none() {
        assert!(signed.verify().unwrap().unchecked.is_empty());
    }
    signed
}

/// Asserts that the request is refused, and that the error names `field`.
#[track_caller]
pub(crate) fn assert_refused(request: &Json, key: &SecretKey, field: &str) {
    let error = build(request, key).err().unwrap_or_else(|| panic!("built {request}"));
    assert!(names(&error, field), "`{field}` is not named in: {error}");
}

/// Whether `field` is a word between backquotes in the message.
pub(crate) fn names(error: &coldsign::Error, field: &str) -> bool {
    let message = error.to_string();
    let quoted = message.split('`').skip(1).step_by(2);
    quoted
        .flat_map(|part| part.split(|c: char| !c.is_alphanumeric() && c != '_'))
        .any(|word| word == field)
}
