//! What building a request needs besides the request.

use core::fmt;

use crate::keys::{KeyAgreement, PublicKey, SecretKey};
use crate::prelude::*;
use crate::transaction::legend::Abi;
use crate::values::entropy::Entropy;
use crate::values::json::Fields;
use crate::values::time::Timestamp;

/// The signer's public key and, for the requests that need them, a clock, randomness and a way
/// to encrypt.
#[must_use]
pub struct BuildContext<'a> {
    public_key: PublicKey,
    secret_key: Option<&'a SecretKey>,
    key_agreement: Option<&'a dyn KeyAgreement>,
    entropy: Option<&'a mut dyn Entropy>,
    now: Option<Timestamp>,
    pub(super) payload_password: Option<&'a str>,
    pub(crate) abi: Option<&'a Abi>,
    /// The key is nobody's: the request is only being reviewed.
    pub(crate) is_stand_in: bool,
    /// What was encrypted, for the person who is about to sign it.
    pub(crate) plaintexts: Vec<Vec<u8>>,
}

impl<'a> BuildContext<'a> {
    /// Makes the context of a transaction that `public_key` will sign.
    pub fn new(public_key: &PublicKey) -> Self {
        Self {
            public_key: *public_key,
            secret_key: None,
            key_agreement: None,
            entropy: None,
            now: None,
            payload_password: None,
            abi: None,
            is_stand_in: false,
            plaintexts: Vec::new(),
        }
    }

    /// Makes the context of a transaction that `key` will sign, and may encrypt.
    pub fn for_key(key: &'a SecretKey) -> Self {
        Self::new(key.public_key()).with_secret_key(key)
    }

    /// Adds the secret to a context that has only this key's public half.
    pub(crate) fn with_secret_key(self, key: &'a SecretKey) -> Self {
        Self { secret_key: Some(key), ..self.with_key_agreement(key) }
    }

    /// Lets an ADAMANT or Erachain message be encrypted.
    pub fn with_key_agreement(self, key_agreement: &'a dyn KeyAgreement) -> Self {
        Self { key_agreement: Some(key_agreement), ..self }
    }

    /// Supplies the randomness that ADAMANT's and PascalCoin's encryption draws.
    pub fn with_entropy(self, entropy: &'a mut dyn Entropy) -> Self {
        Self { entropy: Some(entropy), ..self }
    }

    /// Says what `"timestamp": "now"` means.
    pub fn with_clock(self, now: Timestamp) -> Self {
        Self { now: Some(now), ..self }
    }

    /// Supplies the password of a PascalCoin message from outside the request.
    pub fn with_payload_password(self, password: &'a str) -> Self {
        Self { payload_password: Some(password), ..self }
    }

    /// Lets `function` be a bare name, and has the review name the calls that `abi` knows.
    pub fn with_abi(self, abi: impl Into<Option<&'a Abi>>) -> Self {
        Self { abi: abi.into(), ..self }
    }

    /// The same context for a shorter while, so that local randomness can be lent to it.
    pub(crate) fn reborrow<'b>(self) -> BuildContext<'b>
    where
        'a: 'b,
    {
        let Self {
            public_key,
            secret_key,
            key_agreement,
            entropy,
            now,
            payload_password,
            abi,
            is_stand_in,
            plaintexts,
        } = self;
        let entropy = entropy.map(|entropy| entropy as _);
        BuildContext {
            public_key,
            secret_key,
            key_agreement,
            entropy,
            now,
            payload_password,
            abi,
            is_stand_in,
            plaintexts,
        }
    }

    pub(crate) fn public_key(&self) -> &PublicKey {
        &self.public_key
    }

    /// Whether `bytes`, which the request gives as an address, are the signer's Ed25519 seed.
    pub(crate) fn is_own_seed(&self, bytes: &[u8; 32]) -> bool {
        match self.secret_key {
            Some(key) => key.has_seed(bytes),
            None => SecretKey::from_bytes(self.public_key.curve(), bytes)
                .is_ok_and(|key| *key.public_key() == self.public_key),
        }
    }

    pub(crate) fn payload_password(&self) -> Option<&'a str> {
        self.payload_password
    }

    pub(crate) fn key_agreement(&self) -> Result<&'a dyn KeyAgreement> {
        let agreement = self.key_agreement.ok_or_else(|| {
            let problem = "encrypting needs the sender's secret key, which a public key or a \
                           sign-only device does not give";
            Error::missing(problem, "use a key file").hinting(Setting::Key).at("encrypt")
        })?;
        if *agreement.own_key() != self.public_key {
            let problem = "the key that would encrypt is not the one that signs";
            return Err(Error::wrong_key(problem, "use one key for both").at("encrypt"));
        }
        Ok(agreement)
    }

    pub(crate) fn entropy(&mut self) -> Result<&mut (dyn Entropy + 'a)> {
        self.entropy.as_deref_mut().ok_or_else(|| {
            Error::missing("encrypting needs randomness", "call `with_entropy`").at("encrypt")
        })
    }

    /// The request's `timestamp`.
    pub(crate) fn timestamp(&self, request: &Fields<'_>) -> Result<Timestamp> {
        request.require_with("timestamp", |text: &str| match text {
            "now" => self.now.ok_or_else(|| Error::missing("there is no clock", "give the time")),
            _ => text.parse(),
        })
    }

    /// Refuses a request whose `from` is not the key's own account.
    pub(crate) fn check_sender<A>(&self, from: Option<A>, own: impl FnOnce() -> A) -> Result<()>
    where
        A: PartialEq + fmt::Display,
    {
        match from.filter(|_| !self.is_stand_in).map(|from| (from, own())) {
            Some((from, own)) if from != own => {
                let problem = format!("the key is that of another account, {own}");
                Err(Error::wrong_key(problem, "use the sender's key, or correct the field")
                    .at("from"))
            }
            _ => Ok(()),
        }
    }

    /// Notes what is being encrypted, so that the review can show it.
    pub(crate) fn note_plaintext(&mut self, plaintext: &[u8]) {
        self.plaintexts.push(plaintext.to_vec());
    }
}

impl fmt::Debug for BuildContext<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BuildContext").field("public_key", &self.public_key).finish_non_exhaustive()
    }
}
