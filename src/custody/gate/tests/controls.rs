//! The fee guard, the policy and the journal, for transactions that have no reference.

use super::*;
use crate::transaction::message::Form;

const TEN_AT_MOST: &str = "[[allow]]\nchain = 'quarkchain'\nmax_amount = '10 QKC'\n";
const TESTNET: &str = "[[allow]]\nchain = 'adamant'\nnetwork = 'testnet'\n";

#[test]
fn only_its_own_setting_lifts_the_fee_guard() {
    let costly = || build(&request("quarkchain", &[("gas_price", "1 QKC")])).unwrap();
    let mut gate = Controls::default().allow_replacing().open().unwrap();
    assert_refused(sign(&mut gate, costly()), ErrorKind::HighFee, "fee");
    sign(&mut Controls::new().allow_high_fee().open().unwrap(), costly()).unwrap();
}

#[test]
fn a_policy_holds_with_or_without_a_journal() {
    let office = Office::new();
    for controls in [Controls::new(), office.controls()] {
        let mut gate = controls.with_policy(TEN_AT_MOST.parse().unwrap()).open().unwrap();
        assert_refused(sign(&mut gate, qkc(0, 11)), ErrorKind::Denied, "max_amount");
        let admitted = gate.admit(qkc(0, 10)).unwrap();
        assert_eq!(admitted.admissions(), [Admission::New]);
        assert_eq!(
            (admitted.review(), admitted.held().review()),
            (qkc(0, 10).review(), qkc(0, 10).review())
        );
        drop(admitted);

        let key = key_of("quarkchain");
        let message = Message::new(qkc(0, 1).chain(), Form::Personal, b"hi", key.public_key());
        assert_refused(gate.admit_message(message.unwrap()), ErrorKind::Denied, "message");
    }
    assert!(office.entries().is_empty());
}

#[test]
fn a_policy_s_warning_comes_once_and_with_its_own_chain() {
    let policy = format!("{TEN_AT_MOST}{TESTNET}").parse().unwrap();
    let mut gate = Controls::new().with_policy(policy).open().unwrap();
    for (unsigned, warnings) in [(qkc(0, 1), 0), (adm(1), 1), (adm(2), 0)] {
        assert_eq!(gate.admit(unsigned).unwrap().take_warnings().len(), warnings);
    }
}

#[test]
fn a_second_gate_waits_for_as_long_as_it_is_told() {
    let office = Office::new();
    let (_first, hasty) = (office.open(), office.controls().with_wait_limit(Duration::ZERO));
    assert_eq!(hasty.wait_limit, Duration::ZERO);
    assert_refused(hasty.open(), ErrorKind::Busy, "in use");
}

#[test]
fn an_admission_that_is_dropped_or_leaked_leaves_nothing() {
    let office = Office::new();
    let mut gate = office.open();
    drop(gate.admit(qkc(0, 1)).unwrap());
    assert_eq!(gate.admissions, []);
    core::mem::forget(gate.admit(qkc(0, 2)).unwrap());
    sign(&mut gate, qkc(0, 3)).unwrap();
    core::mem::forget(gate.admit(qkc(1, 4)).unwrap());
    gate.keep([]).unwrap();
    let stranger = SecretKey::from_bytes(Curve::Secp256k1, &[8; 32]).unwrap();
    assert_eq!(gate.sign(qkc(1, 5), &stranger).unwrap_err().kind(), ErrorKind::WrongKey);
    assert_eq!(office.entries().len(), 1);
}

#[test]
fn a_repeat_is_not_recorded_and_a_replacement_is_marked_and_warned_of() {
    let office = Office::new();
    sign(&mut office.open(), qkc(0, 1)).unwrap();
    assert_refused(sign(&mut office.open(), qkc(0, 2)), ErrorKind::NonceReused, "nonce 0");
    let mut gate = office.controls().allow_replacing().open().unwrap();
    for (coins, admission, warnings) in [
        (1, Admission::Repeat, &[][..]),
        (2, Admission::Replacement, &[RIVAL]),
        (1, Admission::RepeatWithRival, &[RIVAL]),
    ] {
        let admitted = gate.admit(qkc(0, coins)).unwrap();
        assert_eq!(admitted.admissions(), [admission]);
        admitted.commit().unwrap();
        assert_warned(&mut gate, warnings);
    }
    assert_eq!(office.entries().iter().map(|it| it.replaces).collect::<Vec<_>>(), [false, true]);
}

#[test]
fn only_a_new_payment_is_said_to_resemble_an_earlier_one() {
    let office = Office::new();
    let mut gate = office.controls().allow_replacing().open().unwrap();
    let lately = [Remark::PaidLately.text()];
    let all = [qkc(0, 1), qkc(1, 2)];
    assert_eq!(commit_all(&mut gate, &all).unwrap().concat(), [""; 0]);
    for (unsigned, remarks) in [
        (qkc(4, 1), &lately[..]),
        (named(qkc(5, 1), "a"), &[Remark::PaidLatelyAsAnother.text()]),
        (qkc(1, 1), &[]),
        (qkc(0, 1), &[]),
    ] {
        assert_eq!(commit_all(&mut gate, &[unsigned]).unwrap(), [remarks]);
    }

    // Voting twice for one delegate pays nobody.
    let chain = adm(1).chain();
    for time in ["2026-01-01T00:00:00Z", "2026-01-01T00:00:01Z"] {
        let mut vote = chain.example_request("vote").unwrap();
        vote.set("timestamp", time);
        assert_eq!(commit_all(&mut gate, &[build(&vote).unwrap()]).unwrap(), [[""; 0]]);
    }

    // A warning that nobody takes is kept once.
    gate.take_warnings();
    for nonce in [6, 7] {
        sign(&mut gate, qkc(nonce, 1)).unwrap();
    }
    assert_warned(&mut gate, &lately);
}

#[test]
fn a_repeat_that_may_get_another_signature_counts_again_only_where_there_is_no_nonce() {
    let (differs, again) = (Remark::IdMayDiffer.text(), Remark::CountedAgain.text());
    for (signing, warnings, records) in [
        (Signing::Repeatable, &[][..], 2),
        (Signing::Randomised, &[differs, again], 3),
        (Signing::Elsewhere, &[differs, again], 3),
    ] {
        let office = Office::new();
        let mut gate = office.controls().with_signing(signing).open().unwrap();
        // This uses the key's own way of signing, and must put the gate's way back.
        sign(&mut gate, qkc(0, 1)).unwrap();
        for unsigned in [adm(1), qkc(0, 1), adm(1)] {
            gate.admit(unsigned).unwrap().commit().unwrap();
        }
        assert_warned(&mut gate, warnings);
        assert_eq!(office.entries().len(), records);
    }
}

#[test]
fn a_service_is_told_at_its_start_what_it_should_know() {
    assert_refused(Controls::new().open().unwrap().journal_end(), ErrorKind::Missing, "journal");
    let office = Office::new();
    sign(&mut office.open(), adm(1)).unwrap();
    let torn = [std::fs::read(office.path()).unwrap(), vec![7; 5]].concat();
    std::fs::write(office.path(), torn).unwrap();
    let mut gate = office.open();
    drop(gate.admit(adm(2)).unwrap());
    assert_warned(&mut gate, &["ends in 5 bytes"]);
    drop(gate);

    let mut gate = office.controls().with_policy(TESTNET.parse().unwrap()).open().unwrap();
    let syncer = gate.share().unwrap();
    assert_warned(&mut gate, &["holds on mainnet too", "ends in 5 bytes"]);
    sign(&mut gate, adm(2)).unwrap();
    syncer.wait().unwrap();
    assert_warned(&mut gate, &[]);
    assert_eq!(gate.journal_end(), Journal::verify(office.path()));
}

#[test]
fn a_journal_is_read_again_after_damage_and_not_once_it_is_indexed() {
    let office = Office::new();
    commit_all(&mut office.open(), &[qkc(0, 1), qkc(1, 2)]).unwrap();
    let flip_a_bit = || {
        let mut bytes = std::fs::read(office.path()).unwrap();
        bytes[40] ^= 1;
        std::fs::write(office.path(), bytes).unwrap();
    };
    let mut gate = office.open();
    flip_a_bit();
    for unsigned in [qkc(2, 3), named(qkc(2, 3), "a")] {
        assert_refused(sign(&mut gate, unsigned), ErrorKind::Journal, "");
    }
    // Within one turn the failure stands, so no row is judged by a different file.
    let both = gate.admit_with(|clerk| {
        let unsigned = qkc(2, 3);
        clerk.recall("a").map(drop).unwrap_err();
        flip_a_bit();
        Ok::<_, Error>([
            clerk.recall("a").is_err(),
            clerk.admit(&unsigned, &unsigned.review()).is_err(),
        ])
    });
    assert_eq!(*both.unwrap().held(), [true; 2]);

    commit_all(&mut gate, &[qkc(2, 3), qkc(3, 4)]).unwrap();
    flip_a_bit();
    sign(&mut gate, named(qkc(4, 5), "a")).unwrap();
    assert_refused(sign(&mut gate, qkc(0, 9)), ErrorKind::NonceReused, "nonce 0");
}
