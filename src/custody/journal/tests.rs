//! These tests need a clock of our own, or many small edits. Those that run processes are in
//! tests/cli/journal.rs.

use std::fs;
use std::io::{self, Read};
use std::path::PathBuf;

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use super::Admission::{New, Repeat, RepeatWithRival, Replacement};
use super::frames::{FRAGMENT, Frames, HEADER};
use super::record::Record;
use super::tally::Tally;
use super::*;
use crate::chains::pascalcoin;
use crate::custody::policy::Budget;
use crate::transaction::review::{Asset, Quantity, Review};
use crate::{BuildContext, Derivation, Json};

const HOUR: i64 = 3_600_000;
const TEN_A_DAY: &str = "max_total = { amount = '10 PASC', per = '24h' }";

fn build(fields: &str) -> Unsigned {
    let secret = include_str!("../../../examples/keys/DEMO-pascalcoin.key");
    let key = pascalcoin::CHAIN.secret_key(secret, Derivation::default()).unwrap();
    let request: Json =
        format!(r#"{{"chain": "pascalcoin", "fee": "1 PASC", {fields}}}"#).parse().unwrap();
    Unsigned::from_request(&request, BuildContext::new(key.public_key())).unwrap()
}

/// Takes `cost` PASC from account `from`, 1 of it as the fee.
fn pay_from(from: u32, nonce: u32, cost: u32) -> Unsigned {
    let amount = cost - 1;
    build(&format!(
        r#""type": "transfer", "from": {from}, "to": 9, "nonce": {nonce}, "amount": "{amount} PASC""#
    ))
}

fn pay(nonce: u32, cost: u32) -> Unsigned {
    pay_from(77, nonce, cost)
}

/// Takes 2 PASC from each of accounts 77 and 78.
fn pay_jointly(nonce: u32) -> Unsigned {
    let sender = |from| format!(r#"{{"from": {from}, "nonce": {nonce}, "amount": "2 PASC"}}"#);
    let senders = [sender(77), sender(78)].join(",");
    build(&format!(
        r#""type": "multi", "senders": [{senders}], "receivers": [{{"to": 9, "amount": "3 PASC"}}]"#
    ))
}

struct Book {
    _folder: TempDir,
    path: PathBuf,
    rule: &'static str,
}

impl Book {
    fn new(rule: &'static str) -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("journal");
        Journal::create(&path).unwrap();
        Self { _folder: folder, path, rule }
    }

    /// Makes a journal of `count` payments, and gives the file's length before and after each.
    fn filled(count: u32) -> (Self, Vec<usize>) {
        let (book, mut lengths) = (Self::new(""), vec![HEADER.len()]);
        for nonce in 1..=count {
            book.sign(0, &pay(nonce, 2)).unwrap();
            lengths.push(book.bytes().len());
        }
        (book, lengths)
    }

    fn bytes(&self) -> Vec<u8> {
        fs::read(&self.path).unwrap()
    }

    fn open(&self, now: i64) -> Result<Journal> {
        let policy = format!("[[allow]]\nchain = 'pascalcoin'\n{}", self.rule).parse().unwrap();
        let mut journal = Journal::open(&self.path)?.with_policy(policy);
        journal.clock = || Timestamp::from_unix_millis(i64::MIN);
        journal.terms.now = Timestamp::from_unix_millis(now);
        Ok(journal)
    }

    fn sign(&self, now: i64, unsigned: &Unsigned) -> Result<Admission, ErrorKind> {
        finish(self.open(now), unsigned)
    }

    fn replace(&self, now: i64, unsigned: &Unsigned) -> Result<Admission, ErrorKind> {
        finish(self.open(now).map(Journal::allow_replacing), unsigned)
    }

    /// Asserts how much of [`TEN_A_DAY`] is used.
    #[track_caller]
    fn has_used(&self, now: i64, used: u32) {
        let refusal = self.open(now).unwrap().admit(&pay(999_999, 11)).unwrap_err().to_string();
        assert!(refusal.contains(&format!("from {used} to {}", used + 11)), "{refusal}");
    }
}

fn finish(journal: Result<Journal>, unsigned: &Unsigned) -> Result<Admission, ErrorKind> {
    let steps = |mut journal: Journal| {
        let (admission, now) = (journal.admit(unsigned)?, journal.terms.now);
        journal.record_at(now).map(|()| admission)
    };
    journal.and_then(steps).map_err(|error| error.kind())
}

#[test]
fn a_total_counts_fees_and_a_repeat_once() {
    let book = Book::new(TEN_A_DAY);
    assert_eq!(book.sign(0, &pay(1, 6)), Ok(New));
    assert_eq!(book.sign(0, &pay(1, 6)), Ok(Repeat));
    assert_eq!(book.sign(0, &pay(2, 5)), Err(ErrorKind::Denied));
    assert_eq!(book.sign(0, &pay(2, 4)), Ok(New));
    assert_eq!(book.sign(0, &pay(1, 6)), Ok(Repeat));
    assert_eq!(Journal::verify(&book.path).unwrap().records, 2);
}

#[test]
fn a_payment_leaves_the_period_when_it_is_exactly_that_old() {
    let book = Book::new(TEN_A_DAY);
    book.sign(HOUR, &pay(1, 6)).unwrap();
    book.has_used(25 * HOUR - 1, 6);
    book.has_used(25 * HOUR, 0);
}

#[test]
fn each_period_of_a_rule_holds() {
    let book = Book::new(
        "max_total = [{ amount = '5 PASC', per = '1h' }, { amount = '10 PASC', per = '1d' }]",
    );
    assert_eq!(book.sign(0, &pay(1, 4)), Ok(New));
    assert_eq!(book.sign(0, &pay(2, 4)), Err(ErrorKind::Denied));
    assert_eq!(book.sign(HOUR, &pay(2, 4)), Ok(New));
    assert_eq!(book.sign(2 * HOUR, &pay(3, 4)), Err(ErrorKind::Denied));
    book.has_used(2 * HOUR, 0);
}

#[test]
fn a_clock_set_back_frees_nothing() {
    let book = Book::new(TEN_A_DAY);
    book.sign(1000 * HOUR, &pay(1, 6)).unwrap();
    book.has_used(0, 6);
    book.sign(0, &pay(2, 3)).unwrap();
    book.has_used(500 * HOUR, 9);
    book.has_used(1023 * HOUR, 9);
    book.has_used(1024 * HOUR, 0);
}

#[test]
fn a_clock_that_was_once_ahead_frees_nothing_and_is_reported() {
    let book = Book::new(TEN_A_DAY);
    book.sign(0, &pay(1, 6)).unwrap();
    book.sign(1000 * HOUR, &pay(2, 2)).unwrap();
    book.has_used(HOUR, 8);
    for (now, warnings) in [(1000 * HOUR - 1, 1), (1000 * HOUR, 0)] {
        let mut journal = book.open(now).unwrap();
        journal.admit(&pay(3, 2)).unwrap();
        assert_eq!(journal.warnings().len(), warnings);
    }
}

#[test]
fn the_largest_rival_of_the_period_counts() {
    let book = Book::new(TEN_A_DAY);
    book.sign(0, &pay(1, 8)).unwrap();
    assert_eq!(book.sign(0, &pay(1, 9)), Err(ErrorKind::NonceReused));
    assert_eq!(book.replace(0, &pay(1, 11)), Err(ErrorKind::Denied));
    assert_eq!(book.replace(HOUR, &pay(1, 9)), Ok(Replacement));
    assert_eq!(book.replace(2 * HOUR, &pay(1, 3)), Ok(Replacement));
    book.has_used(2 * HOUR, 9);
    book.has_used(24 * HOUR, 9);
    book.has_used(25 * HOUR, 3);
    assert_eq!(book.sign(3 * HOUR, &pay(1, 8)), Ok(RepeatWithRival));
    assert_eq!(book.sign(3 * HOUR, &pay(1, 7)), Err(ErrorKind::NonceReused));
    assert_eq!(book.replace(25 * HOUR, &pay(2, 2)), Ok(New));
    book.has_used(25 * HOUR, 5);
}

#[test]
fn rivals_that_can_both_reach_the_chain_both_count() {
    let book = Book::new(TEN_A_DAY);
    book.sign(0, &pay_jointly(1)).unwrap();
    assert_eq!(book.sign(0, &pay_from(78, 1, 4)), Err(ErrorKind::NonceReused));
    book.replace(0, &pay_from(77, 1, 4)).unwrap();
    book.replace(0, &pay_from(78, 1, 4)).unwrap();
    book.has_used(0, 8);
}

#[test]
fn a_total_with_from_counts_all_that_those_accounts_signed() {
    let mut book = Book::new("");
    for unsigned in [pay_from(77, 1, 2), pay_from(78, 1, 3), pay_jointly(2), pay_from(79, 1, 50)] {
        book.sign(0, &unsigned).unwrap();
    }
    book.rule = "from = [77]\nmax_total = { amount = '10 PASC', per = '24h' }";
    book.has_used(0, 6);
    book.rule = "from = [78]\nmax_total = { amount = '10 PASC', per = '24h' }";
    assert_eq!(book.sign(0, &pay_from(78, 3, 4)), Err(ErrorKind::Denied));
    assert_eq!(book.sign(0, &pay_from(78, 3, 3)), Ok(New));
}

#[test]
fn each_admission_counts_those_before_it_and_a_refusal_leaves_no_trace() {
    let book = Book::new(TEN_A_DAY);
    book.sign(0, &pay(5, 2)).unwrap();
    let mut journal = book.open(0).unwrap();
    let mut admit = |unsigned| journal.admit(&unsigned).map_err(|error| error.kind());
    assert_eq!(admit(pay(1, 2)), Ok(New));
    assert_eq!(admit(pay(5, 3)), Err(ErrorKind::NonceReused));
    assert_eq!(admit(pay(1, 3)), Err(ErrorKind::NonceReused));
    assert_eq!(admit(pay(2, 7)), Err(ErrorKind::Denied));
    assert_eq!(admit(pay(2, 3)), Ok(New));
    assert_eq!(admit(pay(2, 3)), Ok(Repeat));
    assert_eq!(admit(pay(3, 4)), Err(ErrorKind::Denied));

    let mut journal = journal.allow_replacing();
    let mut admit = |unsigned| journal.admit(&unsigned).map_err(|error| error.kind());
    assert_eq!(admit(pay(2, 4)), Ok(Replacement));
    assert_eq!(admit(pay(2, 5)), Ok(Replacement));
    assert_eq!(admit(pay(2, 6)), Ok(Replacement));
    assert_eq!(admit(pay(2, 7)), Err(ErrorKind::Denied));
    journal.record_at(Timestamp::from_unix_millis(0)).unwrap();
    drop(journal);
    assert_eq!(Journal::verify(&book.path).unwrap().records, 6);
    book.has_used(0, 10);
}

#[test]
fn only_a_commit_writes() {
    let (book, _) = Book::filled(1);
    let before = book.bytes();
    book.open(0).unwrap().admit(&pay(2, 2)).unwrap();
    book.open(0).unwrap().commit().unwrap();
    assert_eq!(book.bytes(), before);
}

#[test]
fn every_changed_byte_is_found_by_verifying_and_by_signing() {
    let ((book, lengths), next) = (Book::filled(3), pay(4, 2));
    let whole = book.bytes();
    for position in 0..whole.len() {
        let mut edited = whole.clone();
        edited[position] ^= 1 << (position % 8);
        fs::write(&book.path, &edited).unwrap();
        let words = match lengths.partition_point(|length| *length <= position) {
            0 => "journal".to_owned(),
            record => format!("at record {record};"),
        };
        let error = Journal::verify(&book.path).unwrap_err();
        assert!(error.to_string().contains(&words), "byte {position}: {error}");
        assert_eq!(book.sign(0, &next), Err(ErrorKind::Journal), "byte {position}");
        assert_eq!(book.bytes(), edited);
    }
}

#[test]
fn a_record_that_is_removed_is_found() {
    let (book, lengths) = Book::filled(3);
    let whole = book.bytes();
    fs::write(&book.path, [&whole[..lengths[1]], &whole[lengths[2]..]].concat()).unwrap();
    assert!(Journal::verify(&book.path).unwrap_err().to_string().contains("at record 2;"));
    let mut journal = book.open(0).unwrap();
    let error = journal.admit(&pay(2, 2)).unwrap_err();
    assert!(error.to_string().contains("in records 1 to 2"), "{error}");
    assert_eq!(journal.admit(&pay(3, 2)), Err(error.clone()));
    assert_eq!(journal.commit(), Err(error));
}

#[test]
fn a_cut_at_any_byte_loses_no_whole_record() {
    let ((book, lengths), last) = (Book::filled(2), pay(2, 2));
    let whole = book.bytes();
    for cut in lengths[1]..lengths[2] {
        // A power cut can also leave zeros in place of what was not written.
        let zeros = if cut <= lengths[2] - 16 && cut % 4 == 0 { 200_000 } else { 0 };
        fs::write(&book.path, [&whole[..cut], &vec![0; zeros]].concat()).unwrap();
        let head = Sha256::digest(&whole[..lengths[1]]).into();
        let torn_bytes = (cut + zeros - lengths[1]) as u64;
        assert_eq!(Journal::verify(&book.path), Ok(Summary { records: 1, head, torn_bytes }));
        assert_eq!(book.sign(0, &last), Ok(New));
        assert_eq!(book.bytes(), whole, "cut at {cut}");
    }
}

#[test]
fn a_tail_that_could_hide_a_record_is_damage() {
    let (book, _) = Book::filled(1);
    let whole = book.bytes();
    let with_tail = |tail: &[u8]| {
        fs::write(&book.path, [&whole, tail].concat()).unwrap();
        Journal::verify(&book.path).map(|summary| summary.records).map_err(|error| error.kind())
    };
    assert_eq!(with_tail(&[7; FRAGMENT - 1]), Ok(1));
    assert_eq!(with_tail(&[7; FRAGMENT]), Err(ErrorKind::Journal));
    assert_eq!(with_tail(&[vec![0; 200_000], vec![1]].concat()), Err(ErrorKind::Journal));
    let claiming = |length: usize| {
        let length = u32::try_from(length).unwrap();
        [&length.to_le_bytes()[..], &(!length).to_le_bytes(), &[7; FRAGMENT]].concat()
    };
    assert_eq!(with_tail(&claiming(64 << 20)), Ok(1));
    assert_eq!(with_tail(&claiming((64 << 20) + 1)), Err(ErrorKind::Journal));
}

#[test]
fn a_well_sealed_body_of_nonsense_is_damage() {
    let (book, lengths) = Book::filled(1);
    let body = book.bytes()[lengths[0] + 8..lengths[1] - 16].to_vec();
    for position in 32..body.len() {
        for byte in [0, 2, 0x1b, 0xff] {
            let (mut body, mut file) = (body.clone(), HEADER.to_vec());
            body[position] = byte;
            Frames::new(HEADER).unwrap().check().unwrap().clone().write(&body, &mut file).unwrap();
            let entry = Audit::of(Box::new(io::Cursor::new(file))).unwrap().next().transpose();
            match entry {
                Ok(entry) => assert!(!entry.unwrap().to_json().to_string().contains("\\u001b")),
                Err(error) => assert!(error.to_string().contains("at record 1;"), "{error}"),
            }
        }
    }
}

#[test]
fn a_long_journal_is_read_across_its_buffers() {
    let book = Book::new("max_total = { amount = '4000 PASC', per = '1h' }");
    let mut journal = book.open(0).unwrap();
    for nonce in 1..=2000 {
        journal.admit(&pay(nonce, 2)).unwrap();
    }
    journal.record_at(Timestamp::from_unix_millis(0)).unwrap();
    drop(journal);
    let summary = Journal::verify(&book.path).unwrap();
    assert_eq!((summary.records, summary.head), (2000, Sha256::digest(book.bytes()).into()));
    assert_eq!(book.sign(0, &pay(1999, 3)), Err(ErrorKind::NonceReused));
    book.has_used(0, 4000);
}

#[test]
fn a_budget_is_charged_for_its_own_chain_network_and_asset() {
    let now = Timestamp::from_unix_millis(0);
    let mut review = pay(1, 2).review();
    review.network = Some("mainnet".into());
    let token = Asset::Contract(review.from.unwrap());
    let assets = [Asset::Numbered(7), Asset::Named("7".into()), token];
    let amounts = (3_u8..).zip(assets.clone()).map(|(value, asset)| Quantity::new(value, asset));
    review.operations[0].amounts.extend(amounts);
    let charged = |chain, network: Option<&'static str>, asset| {
        let network = network.map(Text::from);
        let budget = Budget {
            chain,
            network,
            from: None,
            asset,
            period_millis: HOUR,
            counts_allowances: false,
        };
        let mut recorder = Recorder::default();
        let charge = Tally::new(&budget, 0, now).charge(&recorder.record(&[], &review, now), None);
        charge.unwrap().map(|charge| u8::try_from(charge.after).unwrap())
    };
    let pasc = || Asset::Coin("PASC");
    assert_eq!(charged("pascalcoin", None, pasc()), Some(2));
    assert_eq!(charged("pascalcoin", Some("mainnet"), pasc()), Some(2));
    assert_eq!(charged("pascalcoin", Some("testnet"), pasc()), None);
    assert_eq!(charged("adamant", None, pasc()), None);
    assert_eq!(charged("pascalcoin", None, Asset::Numbered(8)), None);
    assert_eq!(assets.map(|asset| charged("pascalcoin", None, asset)), [3, 4, 5].map(Some));
}

#[test]
fn a_record_reads_back_as_its_review() {
    for unsigned in [pay(1, 2), pay_jointly(2)] {
        let book = Book::new("");
        book.sign(0, &unsigned).unwrap();
        let entry =
            Audit::open(&book.path, Duration::ZERO).unwrap().next().transpose().unwrap().unwrap();
        let (entry, review) = (entry.to_json(), unsigned.review().to_json());
        for member in ["chain", "network", "type", "from", "nonces"] {
            assert_eq!(entry.get(member), review.get(member), "{member}");
        }
        let first = |json: &Json| json.get("operations").unwrap().as_array().unwrap()[0].clone();
        for member in ["type", "action", "to", "amounts"] {
            assert_eq!(first(&entry).get(member), first(&review).get(member), "{member}");
        }
    }
}

#[test]
#[cfg(feature = "erachain")]
fn a_reused_nonce_is_named_as_its_chain_names_it() {
    for (chain, field) in [("pascalcoin", "nonce"), ("erachain", "timestamp")] {
        let book = Book::new("");
        let mut journal = Journal::open(&book.path).unwrap();
        let mut admit = |unsigned: Unsigned| {
            journal.judge(unsigned.signing_bytes(), &Review { chain, ..unsigned.review() }, None)
        };
        admit(pay(1, 2)).unwrap();
        assert_eq!(admit(pay(1, 3)).unwrap_err().field(), Some(field));
    }
}

#[test]
fn a_record_too_long_to_be_read_back_is_refused() {
    let (zeros, time) = (vec![0; 63 << 20], Timestamp::from_unix_millis(0));
    let push = |nonces, effects| {
        let record = Record { nonces, effects, ..Record::bare([0; 24], time) };
        Pending::new().push(&record).map_err(|error| error.kind())
    };
    assert_eq!(push(&zeros[..2], &zeros[2..]), Ok(()));
    assert_eq!(push(&zeros[..2], &zeros[1..]), Err(ErrorKind::TooLarge));
}

#[test]
fn a_torn_end_is_reported_and_an_earlier_head_is_found() {
    let (book, lengths) = Book::filled(2);
    let whole = book.bytes();
    let warnings = || {
        let warning = Journal::verify(&book.path).unwrap().warning();
        let mut journal = book.open(0).unwrap();
        journal.admit(&pay(3, 2)).unwrap();
        assert_eq!(journal.warnings(), warning.as_slice());
        warning.map(|warning| warning.to_string())
    };
    let had = |length: usize| {
        Audit::open(&book.path, Duration::ZERO)
            .unwrap()
            .require_head(&Sha256::digest(&whole[..length]).into())
    };
    assert_eq!((warnings(), had(lengths[2])), (None, Ok(())));
    fs::write(&book.path, &whole[..lengths[1] + 5]).unwrap();
    assert!(warnings().unwrap().contains("ends in 5 bytes"));
    assert_eq!(had(lengths[1]), Ok(()));
    assert!(had(lengths[2]).unwrap_err().to_string().contains("never had that head"));
}

#[test]
fn what_is_no_journal_is_told_apart() {
    let book = Book::new("");
    let refusal = |path: &Path| Journal::open(path).unwrap_err().to_string();
    assert!(refusal(&book.path.with_extension("gone")).contains("there is no journal at"));
    assert!(refusal(book.path.parent().unwrap()).contains("is not a regular file"));
    for (header, words) in [("journal 2", "of a later format"), ("journey 1", "not a journal")] {
        fs::write(&book.path, format!("coldsign {header}\n")).unwrap();
        assert!(refusal(&book.path).contains(words));
    }
}

/// This reader fails once, and is then empty.
struct Hiccup(Option<io::ErrorKind>);

impl Read for Hiccup {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), |kind| Err(kind.into()))
    }
}

#[test]
fn a_read_that_fails_is_not_taken_for_the_end() {
    let (book, lengths) = Book::filled(2);
    let records = |kind| {
        let mut start = book.bytes();
        let rest = io::Cursor::new(start.split_off(lengths[1]));
        let source = io::Cursor::new(start).chain(Hiccup(Some(kind))).chain(rest);
        let summary = Audit::of(Box::new(source)).unwrap().finish();
        summary.map(|summary| summary.records).map_err(|error| error.kind())
    };
    assert_eq!(records(io::ErrorKind::Interrupted), Ok(2));
    assert_eq!(records(io::ErrorKind::Other), Err(ErrorKind::Io));
}

#[test]
fn a_payment_is_as_old_as_its_commit_and_not_its_admission() {
    let book = Book::new(TEN_A_DAY);
    let mut journal = book.open(0).unwrap();
    journal.admit(&pay(1, 6)).unwrap();
    journal.record_at(Timestamp::from_unix_millis(HOUR)).unwrap();
    drop(journal);
    book.has_used(25 * HOUR - 1, 6);
}

#[test]
fn a_joint_payment_counts_where_all_of_its_signers_are_listed() {
    let book = Book::new("from = ['77', '78']\nmax_total = { amount = '10 PASC', per = '24h' }");
    assert_eq!(book.sign(0, &pay_jointly(1)), Ok(New));
    assert_eq!(book.sign(0, &pay(2, 2)), Ok(New));
    book.has_used(0, 6);
}

#[test]
#[cfg(feature = "adamant")]
fn a_repeat_with_no_nonce_is_known_by_its_bytes() {
    let (book, chain) = (Book::new("[[allow]]\nchain = 'adamant'"), crate::chains::adamant::CHAIN);
    let key = crate::SecretKey::from_bytes(crate::Curve::Ed25519, &[7; 32]).unwrap();
    let request = chain.example_request("transfer").unwrap();
    let unsigned = Unsigned::from_request(&request, BuildContext::for_key(&key)).unwrap();
    assert_eq!([book.sign(0, &unsigned), book.sign(0, &unsigned)], [Ok(New), Ok(Repeat)]);
}

#[test]
fn a_journal_that_is_replaced_or_overwritten_under_a_signer_stops_it() {
    let (book, lengths) = Book::filled(2);
    let copy = book.path.with_extension("copy");
    let meddlings: [&dyn Fn(); 2] = [
        &|| fs::copy(&book.path, &copy).and_then(|_| fs::rename(&copy, &book.path)).unwrap(),
        &|| fs::write(&book.path, &book.bytes()[..lengths[1]]).unwrap(),
    ];
    for meddle in meddlings {
        let mut journal = book.open(0).unwrap();
        journal.admit(&pay(3, 2)).unwrap();
        meddle();
        let left = book.bytes();
        assert!(journal.commit().unwrap_err().to_string().contains("while it was open"));
        assert_eq!(book.bytes(), left);
    }
}

#[test]
fn a_record_meets_only_the_budgets_of_its_accounts() {
    let rule = |from| format!("[[allow]]\nchain = 'pascalcoin'\nfrom = [{from}]\n{TEN_A_DAY}\n");
    let policy = (1..500).map(rule).collect::<String>().parse().unwrap();
    let book = Book::new("");
    let mut journal = book.open(0).unwrap().with_policy(policy);
    let (mut recorder, review) = (Recorder::default(), pay_jointly(1).review());
    let record = recorder.record(&[], &review, journal.terms.now);
    for focus in [None, Some(&record)] {
        let (mut tallies, mut met) = (tallies::Tallies::new(&journal.terms, focus).unwrap(), 0);
        let count = |_: &mut Tally| {
            met += 1;
            Ok(())
        };
        tallies.each_of(&record, count).unwrap();
        assert_eq!((met, tallies.iter_mut().count()), (2, if focus.is_some() { 2 } else { 499 }));
    }
    let mut admit = |unsigned| journal.admit(&unsigned).map_err(|error| error.kind());
    assert_eq!([admit(pay_from(5, 1, 6)), admit(pay_from(6, 1, 6))], [Ok(New), Ok(New)]);
    assert_eq!(admit(pay_from(5, 2, 6)), Err(ErrorKind::Denied));
}

#[test]
fn a_payment_is_recent_on_its_day_and_the_next_three() {
    for (now, remarks) in [(96 * HOUR - 1, &[Remark::PaidLately][..]), (96 * HOUR, &[])] {
        let book = Book::new("");
        let mut kept = book.open(0).unwrap();
        for unsigned in [pay(1, 2), pay(2, 3)] {
            kept.admit(&unsigned).unwrap();
        }
        kept.record().unwrap();
        kept.terms.now = Timestamp::from_unix_millis(now);
        let again = pay(3, 2);
        let judge = |mut journal: Journal| {
            journal.judge(again.signing_bytes(), &again.review(), Some(&again)).unwrap().1
        };
        assert_eq!(judge(kept), remarks);
        assert_eq!(judge(book.open(now).unwrap()), remarks);
    }
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(9), cases: 24, ..Default::default()
    })]

    /// Time passes, nonces repeat and admissions are dropped, under one open journal.
    #[test]
    fn a_journal_that_stays_open_judges_as_a_fresh_reading_does(
        may_replace: bool,
        steps in proptest::collection::vec((0..9_i64, 1..9_u32, 2..7_u32, 0..4_u8), 1..30),
    ) {
        let (kept, fresh) = (Book::new(TEN_A_DAY), Book::new(TEN_A_DAY));
        let open = |book: &Book, now| {
            let journal = book.open(now).unwrap();
            if may_replace { journal.allow_replacing() } else { journal }
        };
        let (mut journal, mut now) = (open(&kept, 0), 0);
        for (hours, nonce, cost, fate) in steps {
            now += hours * HOUR;
            journal.terms.now = Timestamp::from_unix_millis(now);
            let mut once = open(&fresh, now);
            for unsigned in [pay(nonce, cost), pay(nonce + 1, 2)].iter().take(1 + usize::from(fate % 2)) {
                proptest::prop_assert_eq!(journal.admit(unsigned), once.admit(unsigned));
            }
            if fate < 3 && cost != 4 {
                journal.record().unwrap();
                once.commit().unwrap();
            } else {
                journal.discard();
            }
        }
        proptest::prop_assert!(kept.bytes() == fresh.bytes());
    }
}
