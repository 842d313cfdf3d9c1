//! People's approvals of a transaction or of a file of them, signed with their SSH keys.
//!
//! A policy's rule lists its `approvers`, and a `Gate` counts the approvals that it is shown. To make
//! one, have `ssh-keygen -Y sign -n` [`NAMESPACE`] sign a [`Subject::statement`], and give its output
//! to [`Approval::new`].
//!
//! # File format
//!
//! | Member | Meaning |
//! | --- | --- |
//! | `format` | 1 |
//! | `approver` | The key's fingerprint, as `ssh-keygen -l` prints it |
//! | `transactions`, `sha256` | How many it covers, and the SHA-256 of their digests in order |
//! | `expires` | A time in RFC 3339 |
//! | `ssh_signature` | A signature of the text below, in the namespace `coldsign-approval` |
//!
//! Each of the four lines ends with a line feed:
//!
//! ```text
//! coldsign approval 1
//! transactions COUNT
//! sha256 HEX
//! expires TIME
//! ```
//!
//! A transaction's digest is the SHA-256 of five parts, each after its length in 8 big-endian
//! bytes: the chain's name, the document's `network`, the signer's public key, the signing bytes,
//! and the `reference`. A part that is absent is empty.

mod approver;
#[cfg(feature = "journal")]
mod shown;
#[cfg(feature = "approvals")]
mod ssh;

/// A build that cannot check approvals refuses the policy that asks for them.
#[cfg(not(feature = "approvals"))]
mod ssh {
    use crate::prelude::*;

    pub(super) fn read_key(_: &str) -> Result<(String, String)> {
        Err(Error::needs_feature("reading an approver's key", "approvals"))
    }

    pub(super) fn signer_of(_: &str, _: &str) -> Result<String> {
        Err(Error::needs_feature("checking an approval", "approvals"))
    }
}

use core::fmt;

use sha2::{Digest, Sha256};

pub(crate) use self::approver::Approver;
#[cfg(feature = "journal")]
pub(crate) use self::shown::Shown;
use crate::prelude::*;
use crate::transaction::document::{Unsigned, disagreement};
use crate::values::bytes::to_hex;
use crate::values::json::{Fields, Hex, Json};
use crate::values::limits::{APPROVAL_BYTES, within};
use crate::values::serde::serde_as_json;
use crate::values::time::Timestamp;

/// Keeps a signature that was made for git or for a login from passing as an approval.
pub const NAMESPACE: &str = "coldsign-approval";
const FORMAT: u32 = 1;

/// The transactions that an approval is of, in order. It covers the chain, the network, the signer's
/// key, the signing bytes and the reference of each, and takes the same room however many there are.
///
/// It does not cover anything else that a review marks as not signed, such as a token's decimals.
#[derive(Clone, Default)]
pub struct Subject {
    count: u64,
    hasher: Sha256,
}

/// The part of a [`Subject`] that an approver signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Seal {
    count: u64,
    digest: [u8; 32],
}

impl Subject {
    /// Makes the subject of one transaction.
    pub fn of(unsigned: &Unsigned) -> Self {
        let mut subject = Self::default();
        subject.add(unsigned);
        subject
    }

    /// Adds a transaction after the others.
    pub fn add(&mut self, unsigned: &Unsigned) {
        self.add_digest(unsigned.approval_digest());
    }

    fn add_digest(&mut self, digest: [u8; 32]) {
        self.count += 1;
        self.hasher.update(digest);
    }

    /// The text that an approver signs.
    pub fn statement(&self, expires: Timestamp) -> String {
        self.seal().statement(expires)
    }

    fn seal(&self) -> Seal {
        Seal { count: self.count, digest: self.hasher.clone().finalize().into() }
    }
}

impl fmt::Debug for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Subject").field(&self.seal()).finish()
    }
}

impl Seal {
    fn statement(self, expires: Timestamp) -> String {
        let (count, digest) = (self.count, to_hex(self.digest));
        format!(
            "coldsign approval {FORMAT}\ntransactions {count}\nsha256 {digest}\nexpires {expires}\n"
        )
    }
}

/// One person's approval, whose signature has been verified. Whether it counts is for a policy to say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Approval {
    seal: Seal,
    expires: Timestamp,
    approver: String,
    ssh_signature: String,
}

impl Approval {
    /// Takes what `ssh-keygen -Y sign` made of the subject's [statement](Subject::statement).
    ///
    /// # Errors
    /// When it does not verify, is by a kind of key that is not taken, or is by a FIDO key that
    /// nobody touched.
    pub fn new(subject: &Subject, expires: Timestamp, ssh_signature: &str) -> Result<Self> {
        Self::verified(subject.seal(), expires, ssh_signature)
    }

    fn verified(seal: Seal, expires: Timestamp, ssh_signature: &str) -> Result<Self> {
        within(ssh_signature.len(), 0..=APPROVAL_BYTES, "bytes")?;
        let approver = ssh::signer_of(&seal.statement(expires), ssh_signature)?;
        Ok(Self { seal, expires, approver, ssh_signature: ssh_signature.to_owned() })
    }

    /// Reads what [`Self::to_document`] wrote.
    ///
    /// # Errors
    /// As [`Self::new`], and when a member is unknown, missing or altered.
    pub fn from_document(document: &Json) -> Result<Self> {
        if document.get("ssh_signature").is_none() {
            return Err(Error::malformed("not an approval", "give what `coldsign approve` wrote"));
        }
        let fields = Fields::open(document)?;
        if fields.require::<u32>("format")? != FORMAT {
            let problem = format!("this release reads format {FORMAT} only");
            return Err(Error::unsupported(problem, "upgrade coldsign").at("format"));
        }
        let known = ["format", "approver", "transactions", "sha256", "expires", "ssh_signature"];
        fields.allow_only(known.into_iter())?;
        let digest = fields.require_with("sha256", |Hex(bytes)| {
            bytes.try_into().map_err(|_| Error::malformed("not 32 bytes", "get it again"))
        })?;
        let seal = Seal { count: fields.require("transactions")?, digest };
        let expires = fields.require("expires")?;
        let approval =
            fields.require_with("ssh_signature", |text| Self::verified(seal, expires, text))?;
        match fields.get::<&str>("approver")? {
            Some(named) if named != approval.approver => {
                Err(disagreement("approver").map_problem(|_| "is not who signed".into()))
            }
            _ => Ok(approval),
        }
    }

    /// What `coldsign approve` writes.
    pub fn to_document(&self) -> Json {
        Json::object([
            ("format", FORMAT.into()),
            ("approver", self.approver.as_str().into()),
            ("transactions", self.seal.count.into()),
            ("sha256", to_hex(self.seal.digest).into()),
            ("expires", self.expires.to_string().into()),
            ("ssh_signature", self.ssh_signature.as_str().into()),
        ])
    }

    /// The fingerprint of the key that signed, as `ssh-keygen -l` prints it.
    pub fn approver(&self) -> &str {
        &self.approver
    }

    /// The moment from which it no longer counts.
    pub fn expires(&self) -> Timestamp {
        self.expires
    }

    /// Whether it approves exactly these transactions.
    pub fn is_of(&self, subject: &Subject) -> bool {
        self.seal == subject.seal()
    }
}

serde_as_json!(Approval, Approval::to_document, Approval::from_document);
