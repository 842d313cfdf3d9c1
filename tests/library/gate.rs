//! The gate, and what a service does around it.
#![cfg(all(feature = "journal", feature = "batch"))]

use std::path::PathBuf;
use std::time::Duration;

use coldsign::batch::{Batch, Dialect, Rows, Template};
use coldsign::gate::{Controls, Gate};
use coldsign::journal::{Admission, Audit, Entry, Journal};
use coldsign::{BuildContext, Curve, ErrorKind, Result, SecretKey, Signer, Unsigned, quarkchain};
use tempfile::TempDir;

use crate::support::{build, key};

const POLICY: &str = "[[allow]]\nchain = 'quarkchain'\nmax_amount = '10 QKC'\n\
                      max_total = { amount = '20.1 QKC', per = '24h' }";

fn desk() -> (TempDir, PathBuf, Controls) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("journal");
    Journal::create(&path).unwrap();
    (folder, path.clone(), Controls::new().with_policy(POLICY.parse().unwrap()).with_journal(path))
}

fn pay(nonce: u64, coins: u32) -> Unsigned {
    let mut request = quarkchain::CHAIN.example_request("transfer").unwrap();
    request.set("nonce", nonce);
    request.set("amount", format!("{coins} QKC"));
    build(&request, &key(quarkchain::CHAIN)).unwrap()
}

fn sign(gate: &mut Gate, unsigned: Unsigned) -> Result<(), ErrorKind> {
    gate.sign(unsigned, &key(quarkchain::CHAIN)).map(drop).map_err(|error| error.kind())
}

fn entries(path: &PathBuf) -> Vec<Entry> {
    Audit::open(path, Duration::ZERO).unwrap().collect::<Result<_>>().unwrap()
}

#[test]
fn each_control_refuses_and_the_gate_serves_on() {
    let (_folder, path, controls) = desk();
    let mut gate = controls.open().unwrap();
    let mut costly = quarkchain::CHAIN.example_request("transfer").unwrap();
    costly.set("gas_price", "1 QKC");
    let costly = build(&costly, &key(quarkchain::CHAIN)).unwrap();
    assert_eq!(sign(&mut gate, costly), Err(ErrorKind::HighFee));
    assert_eq!(sign(&mut gate, pay(0, 11)), Err(ErrorKind::Denied));
    assert_eq!(sign(&mut gate, pay(0, 9)), Ok(()));
    assert_eq!(sign(&mut gate, pay(0, 8)), Err(ErrorKind::NonceReused));
    assert_eq!(gate.admit(pay(0, 9)).unwrap().admissions(), [Admission::Repeat]);
    assert_eq!(sign(&mut gate, pay(1, 9)), Ok(()));
    assert_eq!(sign(&mut gate, pay(2, 3)), Err(ErrorKind::Denied));
    let stranger = SecretKey::from_bytes(Curve::Secp256k1, &[7; 32]).unwrap();
    assert_eq!(gate.sign(pay(2, 1), &stranger).unwrap_err().kind(), ErrorKind::WrongKey);
    let [repeated] = gate.take_warnings().try_into().unwrap();
    assert!(repeated.to_string().contains("lately recorded the same sender"));
    drop(gate);
    let recorded = entries(&path)
        .into_iter()
        .map(|it| (it.nonces[0].1, it.operations[0].amounts[0].text.clone()));
    assert_eq!(recorded.collect::<Vec<_>>(), [(0, "9 QKC".into()), (1, "9 QKC".into())]);
}

#[test]
fn what_is_not_committed_takes_no_nonce_and_no_share_of_a_total() {
    let (_folder, path, controls) = desk();
    let mut gate = controls.open().unwrap();
    for coins in 5..10 {
        drop(gate.admit(pay(0, coins)).unwrap());
        std::mem::forget(gate.admit(pay(1, coins)).unwrap());
    }
    assert_eq!((sign(&mut gate, pay(0, 10)), sign(&mut gate, pay(1, 10))), (Ok(()), Ok(())));
    drop(gate);
    assert_eq!(entries(&path).len(), 2);
}

#[test]
fn a_gate_does_not_read_its_journal_again() {
    let (_folder, path, controls) = desk();
    let mut gate = controls.open().unwrap();
    assert_eq!((sign(&mut gate, pay(0, 1)), sign(&mut gate, pay(1, 1))), (Ok(()), Ok(())));
    // Any reading would stumble on this byte.
    let mut bytes = std::fs::read(&path).unwrap();
    bytes[40] ^= 1;
    std::fs::write(&path, &bytes).unwrap();
    drop(gate.admit(pay(2, 2)).unwrap());
    assert_eq!(sign(&mut gate, pay(2, 1)), Ok(()));
    assert_eq!(sign(&mut gate, pay(0, 2)), Err(ErrorKind::NonceReused));
    drop(gate);
    assert_eq!(Journal::verify(&path).unwrap_err().kind(), ErrorKind::Journal);
}

#[test]
fn a_second_user_waits_no_longer_than_its_limit() {
    let (_folder, path, controls) = desk();
    let gate = controls.clone().open().unwrap();
    let hasty = controls.clone().with_wait_limit(Duration::from_millis(30));
    assert_eq!(hasty.open().unwrap_err().kind(), ErrorKind::Busy);
    assert_eq!(Journal::try_open(&path).unwrap_err().kind(), ErrorKind::Busy);
    assert_eq!(Audit::open(&path, Duration::ZERO).unwrap_err().kind(), ErrorKind::Busy);
    let patient = std::thread::spawn(|| controls.with_wait_limit(Duration::from_mins(5)).open());
    drop(gate);
    assert_eq!(sign(&mut patient.join().unwrap().unwrap(), pay(0, 1)), Ok(()));
}

#[test]
#[cfg(unix)]
fn a_journal_that_is_replaced_under_a_gate_signs_nothing() {
    let (folder, path, controls) = desk();
    let mut gate = controls.open().unwrap();
    std::fs::copy(&path, folder.path().join("copy")).unwrap();
    std::fs::rename(folder.path().join("copy"), &path).unwrap();
    assert_eq!(sign(&mut gate, pay(0, 1)), Err(ErrorKind::Journal));
}

#[test]
fn a_replacement_is_warned_of_and_an_earlier_head_is_found() {
    let (_folder, path, controls) = desk();
    assert_eq!(sign(&mut controls.clone().open().unwrap(), pay(0, 1)), Ok(()));
    let head = Journal::verify(&path).unwrap().head;
    let mut gate = controls.allow_replacing().open().unwrap();
    assert_eq!(sign(&mut gate, pay(0, 2)), Ok(()));
    assert!(gate.take_warnings()[0].to_string().contains("same nonce"));
    drop(gate);
    let mut audit = Audit::open(&path, Duration::ZERO).unwrap();
    assert_eq!(audit.require_head(&head), Ok(()));
    assert!(audit.next().unwrap().unwrap().replaces);
    assert_eq!(audit.require_head(&[0; 32]).unwrap_err().kind(), ErrorKind::Journal);
}

#[test]
fn a_file_of_rows_goes_through_whole_or_not_at_all_and_is_signed_elsewhere() {
    let (_folder, path, controls) = desk();
    let (mut gate, key) = (controls.open().unwrap(), key(quarkchain::CHAIN));
    let template = Template::new(&quarkchain::CHAIN.example_request("transfer").unwrap()).unwrap();
    let dialect = Dialect::default().with_decimal_separator(',').unwrap().ignoring("note");
    let (batch, context) = (Batch::new(), || BuildContext::for_key(&key));
    let read = |file: &'static str| Rows::read(file.as_bytes(), &template, &dialect).unwrap();

    let too_much = read("amount;note\n9 QKC;a\n9 QKC;b\n9 QKC;c\n");
    let faults = batch.admit_rows(&mut gate, &template, too_much, context).unwrap_err();
    assert_eq!((faults.count(), faults.listed()[0].row()), (1, Some(4)));

    let file = "amount;note\n1,5 QKC;a\n2 QKC;b\n";
    let first = read(file).next().unwrap().unwrap();
    assert_eq!(
        (first.number(), first.to_json().to_string()),
        (2, r#"{"amount":"1.5 QKC"}"#.into())
    );
    let admitted = batch.admit_rows(&mut gate, &template, read(file), context).unwrap();
    assert_eq!(admitted.summary().amounts()[0].to_string(), "3.5 QKC");
    let signed = admitted.commit().unwrap().into_transactions().map(|next| {
        let (row, unsigned) = next.unwrap();
        let signature = key.sign(unsigned.scheme(), unsigned.to_sign()).unwrap();
        (row, unsigned.attach(signature).unwrap().review().nonces[0].value)
    });
    assert_eq!(signed.collect::<Vec<_>>(), [(2, 0), (3, 1)]);
    drop(gate);
    assert_eq!(entries(&path).len(), 2);
}

/// Signs as a key in memory does, says nothing of that, and counts how often it is asked.
struct Device(SecretKey, std::cell::Cell<u32>);

impl Signer for Device {
    fn public_key(&self) -> &coldsign::PublicKey {
        self.0.public_key()
    }

    fn sign(&self, scheme: coldsign::Scheme, to_sign: &[u8]) -> Result<coldsign::Signature> {
        self.1.update(|count| count + 1);
        self.0.sign(scheme, to_sign)
    }
}

#[test]
fn a_device_signs_a_reference_once_and_is_counted_for_each_other_signature() {
    let (_folder, path, _) = desk();
    let open = || Controls::new().with_journal(&path).open().unwrap();
    for chain in coldsign::AnyChain::all() {
        let device = Device(key(*chain), 0.into());
        let request = chain.example_request("transfer").unwrap();
        let plain = build(&request, &device.0).unwrap();
        let unsigned = plain.clone().with_reference(chain.name()).unwrap();
        let sign = |gate: &mut Gate| gate.sign(unsigned.clone(), &device).unwrap().to_document();
        let mut gate = open();
        let first = sign(&mut gate);
        assert_eq!([sign(&mut gate), sign(&mut gate)], [first.clone(), first.clone()]);
        drop(gate);
        let mut gate = open();
        assert_eq!((sign(&mut gate), device.1.get()), (first, 1), "{chain}");

        gate.take_warnings();
        gate.sign(plain, &device).unwrap();
        let words = if chain.name() == "adamant" { "counts it again" } else { "another id" };
        assert!(gate.take_warnings().iter().any(|it| it.to_string().contains(words)), "{chain}");
    }
    let entries = entries(&path);
    assert_eq!(entries.len(), coldsign::AnyChain::all().len() + 1);
    assert!(entries.iter().all(|entry| entry.id.is_some()));
}

#[test]
fn a_reference_that_is_dropped_is_free_and_only_the_gate_s_transaction_is_kept() {
    let (_folder, path, controls) = desk();
    let named = |nonce, coins| pay(nonce, coins).with_reference("a").unwrap();
    let mut gate = controls.open().unwrap();
    drop(gate.admit(named(0, 1)).unwrap());
    let signed = gate.admit(named(0, 2)).unwrap().commit().unwrap();
    assert_eq!(sign(&mut gate, named(1, 1)), Err(ErrorKind::ReferenceReused));
    let stranger = named(1, 2).sign(&key(quarkchain::CHAIN)).unwrap();
    assert_eq!(gate.keep([&stranger]).unwrap_err().kind(), ErrorKind::Conflict);
    assert_eq!(gate.admit(named(1, 2)).unwrap().commit().unwrap().to_sign(), signed.to_sign());
    drop(gate);
    // A bare journal cannot give a transaction back, so it refuses.
    let refusal = Journal::open(&path).unwrap().admit(&named(1, 2)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::ReferenceReused);
}
