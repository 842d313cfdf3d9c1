//! Which approvals count. tests/tools/approvals has the ones that OpenSSH makes.

use ErrorKind::{BadSignature, Denied};
use sha2::{Digest, Sha256};
use ssh_key::public::{Ed25519PublicKey, KeyData, SkEd25519};
use ssh_key::{HashAlg, LineEnding, SshSig};

use super::*;
use crate::custody::approval::{Approver, NAMESPACE, Subject};
use crate::values::limits::APPROVAL_BYTES;

/// A person is the byte that fills their secret key. The policy lists all but Eve.
const ANN: u8 = 1;
const BOB: u8 = 2;
const CY: u8 = 3;
const EVE: u8 = 4;
const LATER: Timestamp = Timestamp::from_unix_millis(4_000_000_000_000);

fn secret_of(person: u8) -> (SecretKey, Ed25519PublicKey) {
    let key = SecretKey::from_bytes(Curve::Ed25519, &[person; 32]).unwrap();
    let public = Ed25519PublicKey(key.public_key().as_bytes().try_into().unwrap());
    (key, public)
}

fn line_of(person: u8, comment: &str) -> String {
    ssh_key::PublicKey::new(KeyData::Ed25519(secret_of(person).1), comment).to_openssh().unwrap()
}

fn fingerprint_of(person: u8) -> String {
    KeyData::Ed25519(secret_of(person).1).fingerprint(HashAlg::Sha256).to_string()
}

/// Signs as a FIDO key if it is given the flags that such a key reports.
fn ssh_sign(person: u8, namespace: &str, statement: &str, flags: Option<u8>) -> String {
    let (key, public) = secret_of(person);
    let mut data = SshSig::signed_data(namespace, HashAlg::Sha512, statement.as_bytes()).unwrap();
    let (mut public_key, mut trailer) = (KeyData::Ed25519(public), Vec::new());
    if let Some(flags) = flags {
        (public_key, trailer) =
            (KeyData::SkEd25519(SkEd25519::new(public, "ssh:")), vec![flags, 0, 0, 0, 9]);
        data = [&*Sha256::digest("ssh:"), &trailer, &Sha256::digest(data)].concat();
    }
    let bytes = [key.sign(Scheme::Ed25519, &data).unwrap().as_bytes(), &trailer].concat();

    let signature = ssh_key::Signature::new(public_key.algorithm(), bytes).unwrap();
    let signature = SshSig::new(public_key, namespace, HashAlg::Sha512, signature).unwrap();
    signature.to_pem(LineEnding::LF).unwrap()
}

fn subject(all: &[Unsigned]) -> Subject {
    let mut subject = Subject::default();
    for unsigned in all {
        subject.add(unsigned);
    }
    subject
}

fn approval(person: u8, all: &[Unsigned], expires: Timestamp) -> Approval {
    let subject = subject(all);
    let signature = ssh_sign(person, NAMESPACE, &subject.statement(expires), None);
    Approval::new(&subject, expires, &signature).unwrap()
}

fn by_two(all: &[Unsigned]) -> [Approval; 2] {
    [ANN, BOB].map(|person| approval(person, all, LATER))
}

/// Lets 10 coins pass, and more with two approvals.
fn with_quorum(controls: Controls) -> Gate {
    let keys = [(ANN, "ann"), (BOB, "bob"), (CY, "cy")].map(|(it, name)| line_of(it, name));
    let rules = [("quarkchain", "QKC"), ("adamant", "ADM")].map(|(chain, coin)| {
        let rule = format!("[[allow]]\nchain = '{chain}'\n");
        format!("{rule}max_amount = '10 {coin}'\n{rule}approvers = {keys:?}\nmin_approvals = 2\n")
    });
    controls.with_policy(rules.concat().parse().unwrap()).open().unwrap()
}

#[test]
fn the_statement_is_as_the_format_says() {
    let unsigned = named(qkc(0, 1), "a");
    let parts: [&[u8]; 5] = [
        b"quarkchain",
        b"mainnet",
        unsigned.public_key().as_bytes(),
        unsigned.signing_bytes(),
        b"a",
    ];
    let sized = parts.map(|part| [&(part.len() as u64).to_be_bytes(), part].concat());
    let digest = Sha256::digest(sized.concat());
    for count in [1, 3] {
        let sha256 = hex::encode(Sha256::digest(digest.repeat(count)));
        assert_eq!(
            subject(&vec![unsigned.clone(); count]).statement(LATER),
            format!(
                "coldsign approval 1\ntransactions {count}\nsha256 {sha256}\nexpires {LATER}\n"
            )
        );
    }
}

#[test]
fn an_approval_reads_back_and_no_member_can_be_changed() {
    let honest = approval(ANN, &[qkc(0, 1)], LATER);
    assert_eq!((honest.approver(), honest.expires()), (&*fingerprint_of(ANN), LATER));
    assert!(honest.is_of(&Subject::of(&qkc(0, 1))) && !honest.is_of(&Subject::of(&qkc(0, 2))));
    let mut document = honest.to_document();
    assert_eq!(Approval::from_document(&document).as_ref(), Ok(&honest));
    for (name, value, words) in [
        ("format", Json::from(2_u32), "format 1 only"),
        ("approver", fingerprint_of(BOB).into(), "not who signed"),
        ("transactions", 2_u32.into(), "altered"),
        ("sha256", "00".repeat(32).into(), "altered"),
        ("sha256", "00".into(), "not 32 bytes"),
        ("expires", "2099-01-01T00:00:00Z".into(), "altered"),
        ("ssh_signature", "x".repeat(APPROVAL_BYTES).into(), "not an SSH signature"),
        ("ssh_signature", "x".repeat(APPROVAL_BYTES + 1).into(), "bytes"),
        ("note", "".into(), "note"),
    ] {
        let mut altered = document.clone();
        altered.set(name, value);
        let error = Approval::from_document(&altered).unwrap_err().to_string();
        assert!(error.contains(words), "{name}: {error}");
    }
    document.remove("approver");
    assert_eq!(Approval::from_document(&document), Ok(honest));
    document.remove("ssh_signature");
    assert_refused(Approval::from_document(&document), ErrorKind::Malformed, "not an approval");
}

#[test]
fn a_signature_needs_our_namespace_and_a_fido_key_needs_a_touch() {
    let subject = Subject::of(&qkc(0, 1));
    let read = |namespace, flags| {
        Approval::new(&subject, LATER, &ssh_sign(ANN, namespace, &subject.statement(LATER), flags))
    };
    assert_refused(read("git", None), BadSignature, "not of this approval");
    // The bit of value 1 says that it was touched, and that of value 4 that it got its PIN.
    for flags in [0, 4] {
        assert_refused(read(NAMESPACE, Some(flags)), BadSignature, "nobody touched");
        read(NAMESPACE, Some(flags + 1)).unwrap();
    }
}

#[test]
fn an_approver_is_called_by_the_comment_or_else_by_the_fingerprint() {
    let name = |comment| line_of(ANN, comment).parse::<Approver>().unwrap().to_string();
    assert_eq!([name("ann"), name("")], [r#""ann""#.into(), fingerprint_of(ANN)]);
}

#[test]
fn each_listed_key_counts_once_and_for_one_admission() {
    let (office, large) = (Office::new(), [qkc(0, 11)]);
    for controls in [Controls::new(), office.controls()] {
        let mut gate = with_quorum(controls);
        let ann = || approval(ANN, &large, LATER);
        for (other, warnings) in [
            (approval(ANN, &large, LATER.saturating_add_millis(1)), &[][..]),
            (approval(EVE, &large, LATER), &["no rule lists"]),
            (approval(BOB, &[qkc(0, 12)], LATER), &["is of another transaction"]),
            (approval(BOB, &large, Timestamp::now()), &["expired at"]),
        ] {
            assert_refused(
                sign(gate.with_approvals([ann(), other]), qkc(0, 11)),
                Denied,
                "lacks 1",
            );
            assert_warned(&mut gate, warnings);
        }
        sign(gate.with_approvals(by_two(&large)), qkc(0, 11)).unwrap();
        assert_warned(&mut gate, &[]);
        assert_refused(sign(&mut gate, qkc(0, 11)), Denied, "lacks 2");

        // A call that fails before it is judged uses them up too.
        gate.with_approvals(by_two(&large)).sign(qkc(0, 11), &key_of("adamant")).unwrap_err();
        assert_refused(sign(&mut gate, qkc(0, 11)), Denied, "lacks 2");
        gate.with_approvals(by_two(&large)).admit_request(&Json::Null, build).unwrap_err();
        assert_refused(sign(&mut gate, qkc(0, 11)), Denied, "lacks 2");
    }
    let mut approvers = [ANN, BOB].map(fingerprint_of);
    approvers.sort();
    let [entry] = office.entries().try_into().unwrap();
    assert_eq!(entry.approvers, approvers);
}

#[test]
fn an_approval_ends_at_its_expiry_and_the_earliest_one_decides() {
    let (large, at) = ([qkc(0, 11)], Timestamp::from_unix_millis);
    let shown_at = |now| {
        let all = vec![approval(ANN, &large, at(2000)), approval(BOB, &large, at(1000))];
        let mut shown = Shown::new(all, at(now), drop);
        (shown.approvers_of(&large[0], |_| true, drop).len(), shown)
    };
    assert_eq!([999, 1000, 2000].map(|now| shown_at(now).0), [2, 1, 0]);
    let (_, shown) = shown_at(0);
    assert_eq!([999, 1000].map(|now| shown.close(at(now)).is_ok()), [true, false]);

    // It expires while the prompt is open. The service relies on this being a plain refusal.
    let office = Office::new();
    let mut gate = with_quorum(office.controls());
    let admitted = gate.with_approvals(by_two(&large)).admit(qkc(0, 11)).unwrap();
    admitted.turn.0.shown = shown;
    assert_refused(admitted.commit(), Denied, "expired meanwhile");
    sign(&mut gate, qkc(0, 1)).unwrap();
    assert_eq!(office.entries().len(), 1);
}

#[test]
fn a_file_s_approval_is_of_all_its_lines_in_their_order() {
    let office = Office::new();
    let (mut gate, file) = (with_quorum(office.controls()), [qkc(0, 11), qkc(1, 12)]);
    let [first, second] = file.clone();
    for other in [
        vec![first.clone()],
        vec![second.clone(), first.clone()],
        vec![first.clone(), qkc(1, 13)],
        vec![first.clone(), second, qkc(2, 13)],
    ] {
        assert_refused(commit_all(gate.with_approvals(by_two(&file)), &other), Denied, "not it");
    }
    // It is refused before a review is shown, and not only at the commit.
    assert_refused(gate.with_approvals(by_two(&file)).admit(first), Denied, "not it");
    assert!(office.entries().is_empty());

    // Ann approves the file, and Bob only some of its lines.
    let with_bob = |lines: &[Unsigned]| {
        let own = lines.chunks(1).map(|line| approval(BOB, line, LATER));
        own.chain([approval(ANN, &file, LATER)]).collect::<Vec<_>>()
    };
    assert_refused(commit_all(gate.with_approvals(with_bob(&file[..1])), &file), Denied, "lacks 1");
    commit_all(gate.with_approvals(with_bob(&file)), &file).unwrap();
    commit_all(gate.with_approvals(by_two(&file)), &file).unwrap();
    assert_warned(&mut gate, &[]);
}

#[test]
fn the_journal_s_own_transaction_needs_its_own_approvals_until_its_signature_is_kept() {
    let office = Office::new();
    let (recorded, asked) = ([named(qkc(0, 11), "a")], [named(qkc(5, 11), "a"), qkc(6, 1)]);
    commit_all(&mut office.open(), &recorded).unwrap();
    let mut gate = with_quorum(office.controls());
    for lines in [&asked[..1], &asked] {
        assert_refused(commit_all(gate.with_approvals(by_two(lines)), lines), Denied, "lacks 2");
        assert_warned(&mut gate, &[]);
    }
    let first = sign(gate.with_approvals(by_two(&recorded)), asked[0].clone()).unwrap();
    assert_eq!(sign(&mut gate, asked[0].clone()), Ok(first));
    commit_all(gate.with_approvals(by_two(&asked)), &asked).unwrap();
    drop(gate);

    let mut gate = with_quorum(office.controls().with_signing(Signing::Elsewhere));
    assert_refused(gate.admit(asked[0].clone()), Denied, "lacks 2");
}

#[test]
fn with_no_nonce_approvals_need_a_journal_and_get_one_signature() {
    let approvals = || by_two(&[adm(11)]);
    let mut gate = with_quorum(Controls::new());
    sign(&mut gate, adm(10)).unwrap();
    assert_refused(sign(gate.with_approvals(approvals()), adm(11)), Denied, "need a journal");

    let (office, token) = (Office::new(), CountingToken::new("adamant"));
    let mut gate = with_quorum(office.controls());
    gate.with_approvals(approvals()).sign(adm(11), &token).unwrap();
    let again = gate.with_approvals(approvals()).sign(adm(11), &token);
    assert_refused(again, Denied, "a second payment");
    assert_eq!(token.1.get(), 1);
}
