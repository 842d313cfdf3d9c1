//! Seeds for `approvals` and `journal`.

use std::fs;
use std::path::Path;
use std::process::Command;

use base64::prelude::{BASE64_STANDARD, Engine};
use coldsign::approval::{Approval, NAMESPACE, Subject};
use coldsign::gate::Controls;
use coldsign::journal::Journal;
use coldsign::{AnyChain, Scheme, Signer, Unsigned, erachain, quarkchain};
use coldsign_fuzz::{JOURNAL_HEADER, SEPARATOR, approved, build, key, policy_with_approver, sized};
use sha2::{Digest, Sha256, Sha512};

use crate::{add, add_call, files_under, project};

fn ssh_keygen(folder: &Path, arguments: &[&str]) {
    let status = Command::new("ssh-keygen").arg("-q").args(arguments).current_dir(folder).status();
    assert!(status.expect("ssh-keygen is installed").success());
}

/// Has the key in `folder` sign for `subject`.
fn ssh_signature(folder: &Path, subject: &Subject) -> String {
    fs::write(folder.join("statement"), subject.statement(approved().1)).unwrap();
    ssh_keygen(folder, &["-Y", "sign", "-n", NAMESPACE, "-f", "key", "statement"]);
    let signature = fs::read_to_string(folder.join("statement.sig")).unwrap();
    fs::remove_file(folder.join("statement.sig")).unwrap();
    signature
}

/// The key and the signature of a FIDO key, by OpenSSH's `PROTOCOL.u2f`.
fn add_fido() {
    let strings = |parts: &[&[u8]]| parts.iter().flat_map(|part| sized(part)).collect::<Vec<u8>>();
    let (key, (subject, expires)) = (key(erachain::CHAIN), approved());
    let (kind, trailer) = (b"sk-ssh-ed25519@openssh.com", [1, 0, 0, 0, 9]);
    let terms = strings(&[NAMESPACE.as_bytes(), b"", b"sha512"]);
    let message =
        [b"SSHSIG", &*terms, &sized(&Sha512::digest(subject.statement(expires)))].concat();
    let signed = [&*Sha256::digest("ssh:"), &trailer, &Sha256::digest(message)].concat();
    let signature = key.sign(Scheme::Ed25519, &signed).unwrap();
    let signature = [&*strings(&[kind, signature.as_bytes()]), &trailer].concat();
    let public_key = strings(&[kind, key.public_key().as_bytes(), b"ssh:"]);
    let blob = [b"SSHSIG\0\0\0\x01", &*sized(&public_key), &terms, &sized(&signature)];
    add("approvals", &[0], blob.concat());
    add("approvals", &[1], public_key);
}

/// Adds the journal up to each of its records, as their bodies alone.
fn add_journal(file: &Path) {
    let file = fs::read(file).unwrap();
    let (mut rest, mut bodies) = (&file[JOURNAL_HEADER.len()..], Vec::new());
    while let Some((length, _)) = rest.split_first_chunk() {
        let end = 8 + u32::from_le_bytes(*length) as usize;
        bodies.extend(rest[8..end].iter().chain(SEPARATOR));
        add("journal", &[], &bodies);
        rest = &rest[end + 16..];
    }
}

fn transfer(chain: AnyChain) -> Unsigned {
    build(chain, &chain.example_request("transfer").unwrap()).unwrap()
}

/// Signs a payment, and then again with a reference. That makes a plain record, one that repeats
/// it and holds the transaction, and one with the signature.
fn add_references(
    chain: AnyChain,
    controls: Controls,
    approve: impl Fn(&Unsigned) -> Vec<Approval>,
) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("journal");
    Journal::create(&path).unwrap();
    let mut gate = controls.with_journal(&path).open().unwrap();
    for unsigned in [transfer(chain), transfer(chain).with_reference("order 1").unwrap()] {
        gate.with_approvals(approve(&unsigned)).sign(unsigned, key(chain)).unwrap();
    }
    drop(gate);
    add_journal(&path);
}

pub fn add_all() {
    let (subject, expires) = approved();
    for kind in ["ed25519", "ecdsa"] {
        let folder = tempfile::tempdir().unwrap();
        let folder = folder.path();
        ssh_keygen(folder, &["-t", kind, "-N", "", "-C", "", "-f", "key"]);
        let line = fs::read_to_string(folder.join("key.pub")).unwrap();
        let blob = line.split_whitespace().nth(1).unwrap();
        add("approvals", &[1], BASE64_STANDARD.decode(blob).unwrap());

        let signature = ssh_signature(folder, &subject);
        let blob: String = signature.lines().filter(|line| !line.starts_with('-')).collect();
        add("approvals", &[0], BASE64_STANDARD.decode(blob).unwrap());
        let approval = Approval::new(&subject, expires, &signature).unwrap().to_document();
        add("approvals", &[2], approval.to_string());
        let unsigned = transfer(quarkchain::CHAIN).to_document();
        add_call("sign", &format!(r#""unsigned":{unsigned},"approvals":[{approval}]"#));

        let controls = Controls::new().with_policy(policy_with_approver(line.trim()).unwrap());
        add_references(quarkchain::CHAIN, controls, |unsigned| {
            let subject = Subject::of(unsigned);
            vec![Approval::new(&subject, expires, &ssh_signature(folder, &subject)).unwrap()]
        });
    }
    add_fido();

    for &chain in AnyChain::all() {
        add_references(chain, Controls::new(), |_| Vec::new());
    }
    let is_journal = |file: &_| fs::read(file).unwrap().starts_with(JOURNAL_HEADER);
    files_under(&project("tests/fixtures"))
        .iter()
        .filter(|it| is_journal(*it))
        .for_each(|file| add_journal(file));
}
