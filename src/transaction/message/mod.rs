//! Signed messages: proof that somebody holds a key, or an order that a contract carries out.
//!
//! ```
//! # #[cfg(feature = "zilliqa")] {
//! use coldsign::message::{Form, Message, SignedMessage};
//! use coldsign::{Curve, SecretKey, zilliqa};
//!
//! # let key = SecretKey::from_bytes(Curve::Secp256k1, &[0x17; 32])?;
//! let message = Message::new(zilliqa::CHAIN, Form::Personal, b"I own this", key.public_key())?;
//! let document = message.sign(&key)?.to_document();
//!
//! let verified = SignedMessage::verify(&document)?;
//! assert_eq!(verified.address(), "0x7e9fb40f66c4e132Fa5E64E49f307E02B76540f8");
//! # }
//! # Ok::<(), coldsign::Error>(())
//! ```

mod signed;

pub use self::signed::SignedMessage;
use super::chain::AnyChain;
use super::review::{Account, Certainty, Detail, Fee, Operation, Quantity, Review};
use crate::keys::{PublicKey, Scheme, Signature, Signer};
use crate::prelude::*;
use crate::transaction::review::Asset;
use crate::values::limits::{MESSAGE_BYTES, within};
use crate::values::text::is_deceptive;

/// What is added to the recovery bit to make Ethereum's v.
pub(crate) const V_OFFSET: u8 = 27;
const DIGEST_BYTES: usize = 32;

/// How a message is hashed and signed. None of them signs a digest that the caller gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// EIP-191, which wallets call `personal_sign`.
    Personal,
    /// EIP-712. The content is the JSON that `eth_signTypedData_v4` takes.
    TypedData,
    /// Text under the Schnorr signature of a native Zilliqa account, as its wallets make it.
    Native,
}

impl Form {
    /// How a key signs it. That also picks the key of a phrase.
    pub const fn scheme(self) -> Scheme {
        match self {
            Self::Personal | Self::TypedData => Scheme::EcdsaSecp256k1,
            Self::Native => Scheme::SchnorrZilliqa,
        }
    }

    /// The `type` of its review, which a policy must name.
    pub(crate) const fn kind(self) -> &'static str {
        match self {
            Self::Personal | Self::Native => "sign_message",
            Self::TypedData => "sign_typed_data",
        }
    }

    const fn name(self) -> &'static str {
        match self {
            Self::Personal => "personal",
            Self::TypedData => "typed_data",
            Self::Native => "native",
        }
    }
}

/// One chain's messages. Each method gets only a form that [`Self::forms`] lists.
pub(crate) trait MessageRules: Sync {
    fn forms(&self) -> &'static [Form];

    fn digest(&self, form: Form, content: &[u8]) -> Result<[u8; 32]>;

    /// The signer as a policy knows it, and as other programs write it.
    fn account(&self, form: Form, key: &PublicKey) -> (Account, String);

    /// Recovers the key that made an ECDSA signature.
    fn recover(&self, digest: &[u8; 32], signature: &[u8]) -> Result<PublicKey>;

    /// Adds the one operation of typed data, and all else that it tells.
    fn explain(&self, _content: &[u8], _review: &mut Review) -> Result<()> {
        Ok(())
    }
}

/// A message that waits for its signature. It cannot be changed, so its review and what is signed
/// always belong together.
#[derive(Clone, Debug)]
pub struct Message {
    chain: AnyChain,
    form: Form,
    content: Vec<u8>,
    public_key: PublicKey,
    address: String,
    digest: [u8; 32],
    review: Review,
}

impl Message {
    /// `content` is signed byte for byte, with any line break at its end.
    ///
    /// # Errors
    /// When the chain has no such form, or the content is too long, malformed or a raw digest.
    pub fn new(chain: AnyChain, form: Form, content: &[u8], signer: &PublicKey) -> Result<Self> {
        Self::check(chain, form, content)?;
        Self::read(chain, form, content, signer)
    }

    /// Makes the checks of the content that [`Self::new`] makes.
    pub(crate) fn check(chain: AnyChain, form: Form, content: &[u8]) -> Result<()> {
        hash(chain, form, content)?;
        // A Safe, for one, takes a signed hash as its owner's word for whatever was hashed.
        let is_text = |text: &str| !text.chars().any(|it| it != '\n' && is_deceptive(it));
        if content.len() == DIGEST_BYTES && !core::str::from_utf8(content).is_ok_and(is_text) {
            let problem = "is 32 bytes that are not text, as a digest is, so it cannot be reviewed";
            let mend = "sign the text or the typed data that it stands for";
            return Err(Error::new(ErrorKind::Unreviewable, problem, mend).at("message"));
        }
        Ok(())
    }

    fn read(chain: AnyChain, form: Form, content: &[u8], signer: &PublicKey) -> Result<Self> {
        let (rules, digest) = hash(chain, form, content)?;
        chain.require_own(signer)?;
        let (account, address) = rules.account(form, signer);
        let facts = chain.facts();
        let nothing = Quantity::new(0_u8, Asset::Coin(facts.units[0].coin));
        let mut review =
            Review::new(facts, form.kind(), account, Fee::new(Certainty::Exact, nothing));
        review.is_message = true;
        if form == Form::TypedData {
            rules.explain(content, &mut review)?;
        } else {
            let text = Detail::message("message", content).shown_if(true);
            review.operations.push(Operation::new(form.kind()).with(text));
            review.not_signed.push("any network, site or time that the text does not name".into());
            if content.len() == DIGEST_BYTES {
                review.warn("it has 32 bytes, as a digest has: sign it only if you wrote it");
            }
        }
        review.detail("form", "form", form.name());
        let (content, public_key) = (content.to_vec(), *signer);
        Ok(Self { chain, form, content, public_key, address, digest, review })
    }

    /// What signing it would mean. It has no fee and no nonce.
    pub fn review(&self) -> &Review {
        &self.review
    }

    /// The key that must sign.
    pub fn public_key(&self) -> &PublicKey {
        &self.public_key
    }

    /// Exactly what a signer is handed, for the [scheme](Form::scheme) of its form.
    pub fn to_sign(&self) -> &[u8] {
        &self.digest
    }

    /// What tells it from every other in a journal.
    pub(crate) fn identity(&self) -> Vec<u8> {
        [self.public_key.as_bytes(), &self.digest].concat()
    }

    /// Has `signer` sign it, and verifies the signature.
    ///
    /// # Errors
    /// When the signer has another key, fails, or returns a signature that does not verify.
    pub fn sign(&self, signer: &dyn Signer) -> Result<SignedMessage> {
        if *signer.public_key() != self.public_key {
            return Err(self.chain.built_for(&self.public_key));
        }
        signer.check_scheme(self.form.scheme())?;
        self.attach(signer.sign(self.form.scheme(), &self.digest)?)
    }

    /// Takes a signature over [`Self::to_sign`] that was made elsewhere.
    ///
    /// # Errors
    /// When it does not verify under [`Self::public_key`].
    pub fn attach(&self, signature: Signature) -> Result<SignedMessage> {
        let canonical = signature.verified(&self.public_key, self.form.scheme(), &self.digest)?;
        let v = (self.form != Form::Native).then_some(V_OFFSET + u8::from(canonical.recovery_bit));
        let signature = canonical.bytes.into_iter().chain(v).collect();
        Ok(SignedMessage { message: self.clone(), signature })
    }
}

fn hash(
    chain: AnyChain,
    form: Form,
    content: &[u8],
) -> Result<(&'static dyn MessageRules, [u8; 32])> {
    let rules =
        chain.0.messages().filter(|rules| rules.forms().contains(&form)).ok_or_else(|| {
            let problem = format!("{chain} has no signed messages of the form {}", form.name());
            Error::unsupported(problem, "choose another form or chain").at("chain")
        })?;
    within(content.len(), 1..=MESSAGE_BYTES, "bytes").at("message")?;
    Ok((rules, rules.digest(form, content)?))
}
