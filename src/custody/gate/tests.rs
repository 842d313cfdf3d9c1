//! These tests need no outside program and few features, so that they can judge mutants quickly.

mod approvals;
mod controls;
mod references;

use core::cell::Cell;

use tempfile::TempDir;

use super::*;
use crate::custody::journal::{Audit, Entry};
use crate::keys::{Curve, PublicKey, Scheme, SecretKey, Signature};
use crate::transaction::chain::AnyChain;
use crate::transaction::request::BuildContext;

fn key_of(chain: &str) -> SecretKey {
    let curve = if chain == "quarkchain" { Curve::Secp256k1 } else { Curve::Ed25519 };
    SecretKey::from_bytes(curve, &[7; 32]).unwrap()
}

/// Gives a chain's example transfer with `changes` made to it.
fn request(chain: &str, changes: &[(&'static str, &str)]) -> Json {
    let mut request = chain.parse::<AnyChain>().unwrap().example_request("transfer").unwrap();
    for (name, value) in changes {
        request.set(*name, *value);
    }
    request
}

fn build(request: &Json) -> Result<Unsigned> {
    let key = key_of(AnyChain::of(request)?.name());
    Unsigned::from_request(request, BuildContext::for_key(&key))
}

/// Builds a payment on QuarkChain, which has nonces.
fn qkc(nonce: u32, coins: u32) -> Unsigned {
    let (nonce, amount) = (nonce.to_string(), format!("{coins} QKC"));
    build(&request("quarkchain", &[("nonce", &nonce), ("amount", &amount)])).unwrap()
}

/// Builds a payment on ADAMANT, which has none.
fn adm(coins: u32) -> Unsigned {
    build(&request("adamant", &[("amount", &format!("{coins} ADM"))])).unwrap()
}

fn named(unsigned: Unsigned, reference: &str) -> Unsigned {
    unsigned.with_reference(reference).unwrap()
}

/// Stands in for a token, and counts its signatures.
struct CountingToken(SecretKey, Cell<u32>);

impl CountingToken {
    fn new(chain: &str) -> Self {
        Self(key_of(chain), Cell::new(0))
    }
}

impl Signer for CountingToken {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    fn sign(&self, scheme: Scheme, to_sign: &[u8]) -> Result<Signature> {
        self.1.update(|count| count + 1);
        self.0.sign(scheme, to_sign)
    }
}

/// A journal in a scratch folder.
struct Office(TempDir);

impl Office {
    fn new() -> Self {
        let office = Self(TempDir::new().unwrap());
        Journal::create(office.path()).unwrap();
        office
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("journal")
    }

    fn controls(&self) -> Controls {
        Controls::new().with_journal(self.path())
    }

    fn open(&self) -> Gate {
        self.controls().open().unwrap()
    }

    /// Reads a copy, so that a gate may have the journal open.
    fn entries(&self) -> Vec<Entry> {
        let copy = self.0.path().join("copy");
        std::fs::copy(self.path(), &copy).unwrap();
        Audit::open(copy, Duration::ZERO).unwrap().collect::<Result<_>>().unwrap()
    }
}

/// Signs with the key in memory, and gives the id.
fn sign(gate: &mut Gate, unsigned: Unsigned) -> Result<String> {
    let key = key_of(unsigned.chain().name());
    gate.sign(unsigned, &key).map(|signed| signed.id())
}

/// Commits all of them or none, as a batch does.
fn commit_all(gate: &mut Gate, all: &[Unsigned]) -> Result<Vec<Vec<&'static str>>> {
    let each = |clerk: &Clerk<'_>| {
        let admit = |unsigned: &Unsigned| {
            let first = unsigned.reference().map(|it| clerk.recall(it)).transpose()?.flatten();
            let settled = first.map(|first| first.settle(unsigned.clone(), None)).transpose()?;
            let unsigned = settled.as_ref().unwrap_or(unsigned);
            clerk.admit(unsigned, &unsigned.review())
        };
        all.iter().map(admit).collect::<Result<_>>()
    };
    gate.admit_with(each)?.commit()
}

#[track_caller]
fn assert_refused<T: fmt::Debug>(outcome: Result<T>, kind: ErrorKind, words: &str) {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(words), "{error:?}");
}

/// Asserts that the gate has these warnings and no others, each by some of its words.
#[track_caller]
fn assert_warned(gate: &mut Gate, expected: &[&str]) {
    let given: Vec<String> = gate.take_warnings().iter().map(Warning::to_string).collect();
    let has = |(warning, words): (&String, &&str)| warning.contains(words);
    assert!(given.len() == expected.len() && given.iter().zip(expected).all(has), "{given:#?}");
}
