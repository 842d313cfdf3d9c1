//! Approvals and the journal.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use coldsign::approval::{Approval, Subject};
use coldsign::gate::Controls;
use coldsign::journal::{Audit, Journal};
use coldsign::policy::Policy;
use coldsign::{AnyChain, Timestamp, quarkchain};
use sha2::{Digest, Sha256};

use crate::{build, parse, parts, with};

pub const JOURNAL_HEADER: &[u8] = b"coldsign journal 1\n";

/// What the seeds of `approvals` approve, and until when.
pub fn approved() -> (Subject, Timestamp) {
    (Subject::default(), "2100-01-01T00:00:00Z".parse().unwrap())
}

/// A policy that needs the approval of the SSH key with this line.
pub fn policy_with_approver(line: &str) -> coldsign::Result<Policy> {
    format!("[[allow]]\nchain = 'quarkchain'\napprovers = ['{line}']\nmin_approvals = 1").parse()
}

/// The first byte says what the rest is: 0 an SSH signature and 1 an SSH key, both without their
/// Base64, and any other an approval.
pub fn approvals(data: &[u8]) {
    let Some((&form, bytes)) = data.split_first() else { return };
    let (text, (subject, expires)) = (BASE64_STANDARD.encode(bytes), approved());
    let approval = match form {
        0 => {
            let lines: Vec<_> = text.as_bytes().chunks(70).map(String::from_utf8_lossy).collect();
            let lines = lines.join("\n");
            let armoured =
                format!("-----BEGIN SSH SIGNATURE-----\n{lines}\n-----END SSH SIGNATURE-----\n");
            Approval::new(&subject, expires, &armoured).ok()
        }
        1 => {
            let Some(([.., length], rest)) = bytes.split_first_chunk::<4>() else { return };
            let kind = String::from_utf8_lossy(rest.get(..usize::from(*length)).unwrap_or(rest));
            return drop(policy_with_approver(&format!("{kind} {text}")).map(|it| it.explain()));
        }
        _ => parse(bytes).and_then(|json| Approval::from_document(&json).ok()),
    };
    if let Some(approval) = approval {
        assert_eq!(Approval::from_document(&approval.to_document()), Ok(approval));
    }
}

/// Seals each part but the last as a record, so that the fuzzer gets past the hashes. The last is
/// a tail as a crash might leave. Then it pays again under the references that the journal has.
pub fn journal(data: &[u8]) {
    let (mut bodies, mut file) = (parts(data), JOURNAL_HEADER.to_vec());
    let tail = bodies.pop().unwrap_or_default();
    for body in bodies {
        let length = u32::try_from(body.len()).unwrap();
        file.extend(length.to_le_bytes().into_iter().chain((!length).to_le_bytes()).chain(body));
        file.extend_from_slice(&Sha256::digest(&file)[..16]);
    }
    file.extend(tail);
    let stored = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&stored, file).unwrap();

    let Ok(audit) = Audit::open(&stored, Duration::ZERO) else { return };
    let (entries, before) = (coldsign::fuzzing::journal(audit), Journal::verify(&stored));
    assert!(before.as_ref().map_or(true, |checked| checked.records == entries.len() as u64));

    let rules = AnyChain::all().iter().map(|chain| format!("[[allow]]\nchain = '{chain}'\n"));
    let capped =
        "[[allow]]\nchain = 'quarkchain'\nmax_total = { amount = '9 QKC', per = '5000w' }\n";
    let policy: String = rules.filter(|rule| !rule.contains("quarkchain")).collect();
    let controls = Controls::new().with_policy((policy + capped).parse().unwrap());
    let Ok(mut gate) = controls.with_journal(stored.path()).open() else { return };
    for entry in entries.iter().rev().filter(|entry| entry.reference.is_some()).take(3) {
        let Ok(chain) = entry.chain.parse::<AnyChain>() else { continue };
        let reference = entry.reference.as_deref().map(Into::into);
        let request =
            with(&chain.example_request("transfer").unwrap(), &[("reference", reference)]);
        drop(gate.admit_request(&request, |request| build(chain, request)));
    }
    let example = quarkchain::CHAIN.example_request("transfer").unwrap();
    for nonce in [0_u8, 1] {
        let unsigned = build(quarkchain::CHAIN, &with(&example, &[("nonce", Some(nonce.into()))]));
        drop(gate.admit(unsigned.unwrap()).and_then(|admitted| admitted.commit()));
    }
    drop(gate);
    if let Ok(before) = before {
        assert!(Journal::verify(&stored).unwrap().records >= before.records);
    }
}
