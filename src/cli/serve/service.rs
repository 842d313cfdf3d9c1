//! What each method does.

use core::hash::{BuildHasher, BuildHasherDefault};
use std::hash::DefaultHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::keys::{Chosen, ServedKeys};
use super::log::Line;
use super::protocol::{self, Call, Method, Order};
use super::socket::Stop;
use crate::cli::controls::REPEATED;
use crate::cli::documents::Stage;
use crate::cli::key_options::Key;
use crate::cli::results::with_payments;
use crate::cli::sign::PayloadPassword;
use crate::custody::approval::Approval;
use crate::custody::gate::Gate;
use crate::custody::journal::{Admission, Signing, Syncer};
use crate::prelude::*;
use crate::transaction::document::{Signed, Unsigned};
use crate::transaction::legend::Abi;
use crate::transaction::review::Review;
use crate::values::bytes::to_hex;
use crate::values::json::Json;

pub(super) struct Service {
    pub keys: ServedKeys,
    pub abi: Option<Abi>,
    pub payload_password: PayloadPassword,
    pub checks_itself: bool,
    pub policy_sha256: String,
    /// The lock is held only to judge and to write. A journal failure replaces the gate.
    pub gate: Mutex<Result<Gate>>,
    pub syncer: Syncer,
    /// Calls with one reference take turns, so that the second finds the first one's signature.
    pub references: [Mutex<()>; 256],
    pub stop: Stop,
}

impl Service {
    pub(super) fn answer(&self, call: Call, log: &mut Line) -> Result<Json> {
        log.set("method", call.name.as_str());
        let method = call.method;
        match method {
            Method::Keys => return call.require_no_params().map(|()| self.keys.describe()),
            Method::Health => return call.require_no_params().and_then(|()| self.health()),
            Method::Sign | Method::Build | Method::Inspect => {}
        }
        let order = call.into_order()?;
        let (key, unsigned) = self.prepare(&order)?;
        let mut review = unsigned.review();
        log.describe(&review);
        if !order.approvals.is_empty() {
            log.set("approvals", Json::array(order.approvals.iter().map(Approval::approver)));
        }
        let document = match method {
            Method::Build => unsigned.to_document(),
            Method::Inspect => {
                let mut json = review.to_json();
                json.set(
                    "status",
                    if order.stage == Stage::Request { "request" } else { "unsigned" },
                );
                with_payments(json, &review.payments(unsigned.row()))
            }
            _ => self.sign(&order, &key, unsigned, &mut review, log)?.to_document(),
        };
        if !order.with_warnings {
            return Ok(document);
        }
        // A review's warnings can quote a message, so the log does not get them.
        let of_review = review.warnings.iter().map(ToString::to_string);
        let of_gate = log.warnings.iter().map(ToString::to_string);
        Ok(protocol::with_warnings(document, of_gate.chain(of_review)))
    }

    pub(super) fn health(&self) -> Result<Json> {
        let journal = self.with_gate(Gate::journal_end)?;
        // A head that is given out must outlast a crash.
        self.sync()?;
        Ok(Json::object([
            ("policy_sha256", self.policy_sha256.as_str().into()),
            ("head", to_hex(journal.head).into()),
            ("records", journal.records.into()),
        ]))
    }

    fn prepare(&self, order: &Order) -> Result<(Chosen<'_>, Unsigned)> {
        let (key, unsigned) = if order.stage == Stage::Unsigned {
            let unsigned = Unsigned::from_document(&order.json)?;
            let unsigned = unsigned.with_abi(&self.abi);
            (self.keys.for_unsigned(&unsigned, &order.key)?, unsigned)
        } else {
            let key = self.keys.for_request(&order.json, &order.key)?;
            let unsigned = self.build(&order.json, &key)?;
            (key, unsigned)
        };
        unsigned.check_signer(key.signer())?;
        Ok((key, unsigned))
    }

    fn build(&self, request: &Json, key: &Key) -> Result<Unsigned> {
        self.payload_password.build(request, key.context(), self.abi.as_ref())
    }

    /// Updates `review`, since the journal may put its own transaction in the place of `unsigned`.
    fn sign(
        &self,
        order: &Order,
        key: &Key,
        unsigned: Unsigned,
        review: &mut Review,
        log: &mut Line,
    ) -> Result<Signed> {
        let turn = unsigned.reference().map(|reference| self.turn_of(reference));
        let build = |request: &Json| self.build(request, key);
        let rebuild = (order.stage == Stage::Request).then_some((&order.json, &build as _));
        let unsigned = self.with_gate(|gate| {
            gate.set_signing(Signing::by(key.signer()));
            gate.with_approvals(order.approvals.iter().cloned());
            let verdict = match gate.admit_built(unsigned, rebuild) {
                Ok(admitted) => {
                    if admitted.admissions().contains(&Admission::Repeat) {
                        log.warnings.push(REPEATED.into());
                    }
                    match admitted.commit() {
                        Err(failure) if failure.kind() != ErrorKind::Denied => return Err(failure),
                        // An approval that expired just now refuses only this call.
                        verdict => verdict,
                    }
                }
                Err(damage) if damage.kind() == ErrorKind::Journal => return Err(damage),
                Err(refusal) => Err(refusal),
            };
            log.warnings.splice(..0, gate.take_warnings());
            Ok(verdict)
        })??;
        if turn.is_some() {
            *review = unsigned.review();
            log.describe(review);
        }
        // A signature that is made in memory goes nowhere before the sync below.
        if key.in_memory().is_none() {
            self.sync()?;
        }
        let signed = if self.checks_itself {
            unsigned.sign(key.signer())
        } else {
            unsigned.sign_without_self_check(key.signer())
        };
        // A token that lost its key or refused its PIN is not the caller's fault.
        let signed = signed.map_err(|error| match error.kind() {
            ErrorKind::BadSignature => error,
            _ => error.with_kind(ErrorKind::Signer),
        })?;
        if let Some(_turn) = turn {
            self.with_gate(|gate| gate.keep([&signed]))?;
        }
        self.sync()?;
        log.set("id", signed.id());
        Ok(signed)
    }

    fn turn_of(&self, reference: &str) -> MutexGuard<'_, ()> {
        let [place, ..] =
            BuildHasherDefault::<DefaultHasher>::new().hash_one(reference).to_le_bytes();
        self.references[usize::from(place)].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Any failure of `work` stops the service, because its view of the journal may then be wrong.
    /// A restart reads the file again.
    fn with_gate<T>(&self, work: impl FnOnce(&mut Gate) -> Result<T>) -> Result<T> {
        let mut slot = self.gate.lock().unwrap_or_else(|poisoned| {
            let mut slot = poisoned.into_inner();
            *slot =
                Err(Error::new(ErrorKind::Journal, "a call broke off", "start the service again"));
            slot
        });
        slot.as_mut().map_err(|failure| failure.clone()).and_then(work).inspect_err(|failure| {
            *slot = Err(failure.clone());
            self.stop.ask();
        })
    }

    fn sync(&self) -> Result<()> {
        self.syncer.wait().or_else(|failure| self.with_gate(|_| Err(failure)))
    }
}
