//! One reference is paid once.

use ErrorKind::{NonceReused, ReferenceReused};

use super::*;

const PAST: [&str; 3] = ["2020-01-01T00:00:00Z", "2020-01-02T00:00:00Z", "2020-01-03T00:00:00Z"];
const FUTURE: [&str; 2] = ["2080-01-01T00:00:00Z", "2080-01-02T00:00:00Z"];

/// Builds a payment on Erachain, where it expires, with the reference "a".
fn era(time: &str, amount: &str) -> Unsigned {
    let changes = [("timestamp", time), ("amount", amount), ("reference", "a")];
    build(&request("erachain", &changes)).unwrap()
}

/// A fresh gate reads only the records that bear on one transaction, and a gate that stays open
/// indexes them all. `steps` gets each kind in turn, through a function that lends it.
fn on_both_kinds_of_gate(
    set_up: fn(Controls) -> Controls,
    steps: impl Fn(&mut dyn FnMut(Unsigned, &[&str]) -> Result<String>),
) {
    for stays_open in [false, true] {
        let (office, mut kept) = (Office::new(), None);
        steps(&mut |unsigned, warnings| {
            let mut gate = kept.take().unwrap_or_else(|| set_up(office.controls()).open().unwrap());
            let outcome = sign(&mut gate, unsigned);
            assert_warned(&mut gate, warnings);
            kept = stays_open.then_some(gate);
            outcome
        });
    }
}

#[test]
fn the_same_payment_is_given_back_and_another_is_refused() {
    on_both_kinds_of_gate(core::convert::identity, |sign| {
        let first = sign(named(qkc(0, 1), "a"), &[]).unwrap();
        let second = sign(named(qkc(1, 1), "b"), &[]).unwrap();
        for (reference, id) in [("a", &first), ("b", &second)] {
            assert_eq!(
                sign(named(qkc(9, 1), reference), &[Remark::GivenBack.text()]).as_ref(),
                Ok(id)
            );
        }
        for words in ["another payment under it: quarkchain transfer of 1 QKC to 0x", &first] {
            assert_refused(sign(named(qkc(9, 2), "a"), &[]), ReferenceReused, words);
        }
        assert_refused(sign(named(qkc(0, 1), "c"), &[]), ReferenceReused, r#"reference "a""#);
        assert_refused(sign(named(qkc(0, 2), "c"), &[]), NonceReused, "nonce 0");

        // A transaction that had no reference can be given one.
        let plain = sign(qkc(2, 7), &[]);
        assert_eq!(sign(named(qkc(2, 7), "c"), &[]), plain);
        assert_eq!(sign(named(qkc(9, 7), "c"), &[Remark::GivenBack.text()]), plain);
    });
}

#[test]
fn a_correction_must_take_the_nonce_of_the_payment_that_it_corrects() {
    let (corrected, both) = ([RIVAL, Remark::Mended.text()], [Remark::BothCanLand.text()]);
    on_both_kinds_of_gate(Controls::allow_replacing, |sign| {
        let first = sign(named(qkc(4, 1), "a"), &[]);
        assert_refused(sign(named(qkc(5, 2), "a"), &[]), ReferenceReused, "that one's nonce, 4");
        let second = sign(named(qkc(4, 2), "a"), &corrected);
        assert_eq!(sign(named(qkc(5, 2), "a"), &[RIVAL, Remark::GivenBack.text()]), second);
        assert_eq!(sign(named(qkc(4, 1), "a"), &corrected), first);

        // The same nonce on another network does not keep the first from being paid.
        let devnet = request("quarkchain", &[("nonce", "4"), ("network", "devnet")]);
        sign(named(build(&devnet).unwrap(), "a"), &both).unwrap();
        sign(named(adm(1), "b"), &[]).unwrap();
        sign(named(adm(2), "b"), &both).unwrap();
    });
}

#[test]
fn a_request_that_corrects_a_payment_is_built_again_with_its_nonce() {
    let office = Office::new();
    let mut gate = office.controls().allow_replacing().open().unwrap();
    sign(&mut gate, named(qkc(4, 1), "a")).unwrap();
    let later = request("quarkchain", &[("nonce", "9"), ("amount", "2 QKC"), ("reference", "a")]);
    let unsigned = gate.admit_request(&later, build).unwrap().commit().unwrap();
    assert_eq!(unsigned.signing_bytes(), qkc(4, 2).signing_bytes());
}

#[test]
fn replacing_lets_no_row_with_a_new_reference_take_a_nonce() {
    let office = Office::new();
    let mut gate = office.controls().allow_replacing().open().unwrap();
    let row = |mut unsigned: Unsigned| {
        unsigned.tag.is_in_batch = true;
        unsigned
    };
    sign(&mut gate, row(qkc(0, 1))).unwrap();
    assert_warned(&mut gate, &[]);
    assert_refused(sign(&mut gate, row(named(qkc(0, 2), "a"))), NonceReused, "start the template");
    for (unsigned, warnings) in [
        (named(qkc(0, 2), "a"), &[RIVAL][..]),
        (row(named(qkc(0, 3), "a")), &[RIVAL, Remark::Mended.text()]),
        (row(qkc(0, 4)), &[RIVAL, Remark::TakesNonce.text()]),
    ] {
        sign(&mut gate, unsigned).unwrap();
        assert_warned(&mut gate, warnings);
    }
}

#[test]
fn an_expired_payment_is_given_back_and_cannot_be_corrected_unless_it_is_named() {
    let expired = [Remark::GivenBack.text(), Remark::Expired.text()];
    on_both_kinds_of_gate(
        |it| it.allow_replacing().renewing("b"),
        |sign| {
            let first = sign(era(PAST[0], "1"), &[]);
            assert_eq!(sign(era(PAST[1], "1"), &["is named", expired[0], expired[1]]), first);
            assert_refused(sign(era(PAST[1], "2"), &[]), ReferenceReused, "has expired");
        },
    );
}

#[test]
fn a_named_payment_is_renewed_only_if_it_has_expired_or_needs_another_fee() {
    let not_renewed = [Remark::GivenBack.text(), Remark::NotRenewed.text()];
    on_both_kinds_of_gate(
        |it| it.renewing("a").renewing("b"),
        |sign| {
            let first = sign(era(PAST[0], "1"), &[]);
            assert_refused(sign(era(FUTURE[0], "2"), &[]), ReferenceReused, "another payment");
            let renewed = sign(era(FUTURE[0], "1"), &[Remark::Renewed.text()]);
            assert_ne!(renewed, first);
            assert_eq!(sign(era(FUTURE[1], "1"), &not_renewed), renewed);

            let priced = |price| {
                build(&request("quarkchain", &[("gas_price", price), ("reference", "b")])).unwrap()
            };
            let cheap = sign(priced("1 gwei"), &[]);
            assert_eq!(sign(priced("1 gwei"), &not_renewed), cheap);
            sign(priced("2 gwei"), &[RIVAL, Remark::Mended.text()]).unwrap();
        },
    );
}

#[test]
fn a_gate_renews_a_reference_once_and_only_a_commit_uses_that_up() {
    let office = Office::new();
    let mut gate = office.controls().renewing("a").open().unwrap();
    let first = sign(&mut gate, era(PAST[0], "1"));
    drop(gate.admit(era(PAST[1], "1")).unwrap());
    sign(&mut gate, qkc(0, 1)).unwrap();
    let renewed = sign(&mut gate, era(PAST[1], "1"));
    assert_ne!(renewed, first);
    assert_eq!(sign(&mut gate, era(PAST[2], "1")), renewed);
    assert_eq!(office.entries().len(), 3);
}

#[test]
fn a_gate_that_stays_open_sees_a_payment_expire() {
    let office = Office::new();
    let mut gate = office.open();
    let valid_until = |unsigned: &Unsigned| unsigned.review().validity.until.unwrap();
    let life = valid_until(&era("1970-01-01T00:00:00Z", "1")).unix_millis();
    let unsigned = era(&Timestamp::now().saturating_add_millis(100 - life).to_string(), "1");
    sign(&mut gate, unsigned.clone()).unwrap();
    while Timestamp::now() < valid_until(&unsigned) {
        std::thread::sleep(Duration::from_millis(10));
    }
    sign(&mut gate, unsigned).unwrap();
    assert_warned(&mut gate, &["is named", Remark::GivenBack.text(), Remark::Expired.text()]);
}

#[test]
fn the_rows_of_one_commit_are_judged_against_each_other() {
    let office = Office::new();
    let mut gate = office.open();
    let mut after_a = |other| commit_all(&mut gate, &[named(qkc(0, 1), "a"), other]);
    assert_refused(after_a(named(qkc(1, 2), "a")), ReferenceReused, "waits to be recorded");
    assert_refused(after_a(named(qkc(0, 1), "b")), ReferenceReused, "the reference another");
    assert_eq!(after_a(named(qkc(0, 1), "a")).unwrap(), [vec![], vec![Remark::GivenBack.text()]]);
    assert_eq!(after_a(named(qkc(1, 2), "b")).unwrap(), [vec![Remark::GivenBack.text()], vec![]]);
    drop(gate);
    let rows = [named(qkc(8, 1), "a"), named(qkc(9, 2), "b")];
    assert_eq!(commit_all(&mut office.open(), &rows).unwrap(), [[Remark::GivenBack.text()]; 2]);
    assert_eq!(office.entries().len(), 2);
}

#[test]
fn each_signature_is_kept_once_and_only_for_the_committed_transaction() {
    let (office, token) = (Office::new(), CountingToken::new("quarkchain"));
    let all = [named(qkc(0, 1), "a"), named(qkc(1, 2), "b"), qkc(2, 3)];
    let signed = all.each_ref().map(|unsigned| unsigned.sign(&token.0).unwrap());
    commit_all(&mut office.open(), &all).unwrap();
    for stranger in [named(qkc(5, 1), "a"), named(qkc(0, 1), "c")] {
        let kept = office.open().keep([&stranger.sign(&token.0).unwrap()]);
        assert_refused(kept, ErrorKind::Conflict, "not the one that was signed");
    }
    office.open().keep(&signed).unwrap();
    let head = Journal::verify(office.path());
    office.open().keep(&signed).unwrap();
    for (unsigned, signed) in all.into_iter().zip(&signed).take(2) {
        assert_eq!(
            office.open().sign(unsigned, &token).unwrap().to_document(),
            signed.to_document()
        );
    }
    assert_eq!((token.1.get(), Journal::verify(office.path())), (0, head));
}

#[test]
fn with_no_nonce_only_a_kept_signature_makes_a_token_s_repeat_the_same_payment() {
    let (office, token) = (Office::new(), CountingToken::new("adamant"));
    let mut gate = office.open();
    gate.admit(named(adm(1), "a")).unwrap().commit().unwrap();
    for remark in [Remark::CountedAgain, Remark::GivenBack] {
        gate.sign(named(adm(1), "a"), &token).unwrap();
        assert_warned(&mut gate, &[remark.text()]);
        assert_eq!((token.1.get(), office.entries().len()), (1, 2));
    }
}

#[test]
fn an_encrypted_message_is_known_by_its_text() {
    let office = Office::new();
    let admit = |text: &str, noise| {
        let mut request = adm(1).chain().example_request("message").unwrap();
        request.set("message", text);
        request.set("reference", "a");
        request.set("timestamp", FUTURE[noise]);
        let (key, mut entropy) = (key_of("adamant"), crate::OsEntropy);
        let context = BuildContext::for_key(&key).with_entropy(&mut entropy);
        sign(&mut office.open(), Unsigned::from_request(&request, context).unwrap())
    };
    let first = admit("one", 0).unwrap();
    assert_eq!(admit("one", 1), Ok(first));
    assert_refused(admit("two", 1), ReferenceReused, "another payment");
}

#[test]
fn a_journal_with_no_gate_cannot_give_a_payment_back_and_refuses_it() {
    let office = Office::new();
    sign(&mut office.open(), named(qkc(0, 1), "a")).unwrap();
    let mut journal = Journal::open(office.path()).unwrap().allow_replacing();
    assert_refused(journal.admit(&named(qkc(1, 1), "a")), ReferenceReused, "through a gate");
    assert_eq!(journal.admit(&named(qkc(0, 1), "a")), Ok(Admission::Repeat));
}

#[test]
fn a_batch_learns_the_highest_nonce_even_from_a_gate_that_read_one_reference() {
    let office = Office::new();
    commit_all(&mut office.open(), &[named(qkc(4, 1), "a"), qkc(9, 2)]).unwrap();
    for scopes in [&[Scope::Many][..], &[Scope::One, Scope::Many]] {
        let mut gate = office.open();
        let recalled = scopes.iter().map(|scope| gate.recall("a", *scope).unwrap().unwrap());
        assert_eq!(recalled.collect::<Vec<_>>().pop().unwrap().highest_nonce, Some(9));
    }
}

#[test]
fn a_second_message_is_not_taken_for_a_second_payment() {
    let (office, chain) = (Office::new(), "erachain".parse::<AnyChain>().unwrap());
    let mut gate = office.open();
    for time in ["2026-03-14T10:00:00Z", "2026-03-14T10:00:01Z"] {
        let mut message = chain.example_request("message").unwrap();
        message.set("timestamp", time);
        sign(&mut gate, build(&message).unwrap()).unwrap();
        assert_warned(&mut gate, &[]);
    }
}
