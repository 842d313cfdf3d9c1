use base64::prelude::{BASE64_STANDARD, Engine};
use coldsign::approval::{Approval, NAMESPACE, Subject};
use coldsign::{Curve, Scheme, SecretKey, Signer, Timestamp};
use sha2::{Digest, Sha256, Sha512};

use super::{build, office, request};
use crate::support::Desk;

#[test]
#[ignore = "needs ssh-keygen and ssh-agent"]
fn an_agent_signs_for_a_public_key_and_no_key_is_overwritten() {
    let desk = office("quarkchain", "QKC");
    build(&desk, &request("quarkchain", "11 QKC"));
    desk.run("approve unsigned.json --ssh-key ann.pub --yes --out ann").refused("--out");
    desk.run("approve unsigned.json --ssh-key ann --yes --valid-for 0").refused("--valid-for");
    desk.pipe("approve - --ssh-key ann --yes", request("quarkchain", "1 QKC").to_string())
        .refused("a request");
    let approve = "coldsign approve unsigned.json --ssh-key ann.pub --yes";
    let held = desk.shell(&format!("ssh-agent sh -ec 'ssh-add -q ann; rm ann; {approve}'"));
    assert!(held.stderr.contains("11 QKC") && held.json()["transactions"] == 1);
    desk.shell(&format!("ssh-agent {approve}")).refused("ssh-keygen did not sign");
}

#[test]
#[ignore = "needs ssh-keygen"]
fn a_policy_lists_distinct_keys_that_can_be_verified() {
    let desk = office("quarkchain", "QKC");
    desk.shell("ssh-keygen -q -t rsa -b 2048 -N '' -f old").done();
    let [ann, old] = ["ann.pub", "old.pub"].map(|name| desk.read(name).trim().to_owned());
    for (keys, fault) in [
        (format!("approvers = ['{ann}']"), "min_approvals`: missing"),
        ("min_approvals = 1".into(), "approvers`: missing"),
        (format!("approvers = ['{ann}']\nmin_approvals = 0"), "give 1 to 1"),
        (format!("approvers = ['{ann}']\nmin_approvals = 2"), "give 1 to 1"),
        (format!("approvers = ['{ann}', '{ann} too']\nmin_approvals = 2"), "listed already"),
        (format!("approvers = ['{}']\nmin_approvals = 1", &ann[..60]), "not an SSH public key"),
        (format!("approvers = ['{old}']\nmin_approvals = 1"), "cannot approve"),
    ] {
        desk.pipe("policy explain -", format!("[[allow]]\nchain = 'adamant'\n{keys}"))
            .refused(fault);
    }
    build(&desk, &request("quarkchain", "11 QKC"));
    desk.run("approve unsigned.json --ssh-key old --yes").refused("cannot approve");
}

fn strings(parts: &[&[u8]]) -> Vec<u8> {
    let sized = |part: &&[u8]| [&u32::try_from(part.len()).unwrap().to_be_bytes(), *part].concat();
    parts.iter().flat_map(sized).collect()
}

/// What a FIDO key would sign, by OpenSSH's `PROTOCOL.u2f` and `PROTOCOL.sshsig`.
fn as_a_fido_key(statement: &str, flags: u8) -> String {
    let key = SecretKey::from_bytes(Curve::Ed25519, &[7; 32]).unwrap();
    let (kind, trailer) = (b"sk-ssh-ed25519@openssh.com", [flags, 0, 0, 0, 9]);
    let terms = strings(&[NAMESPACE.as_bytes(), b"", b"sha512"]);
    let message = [b"SSHSIG", &*terms, &strings(&[&Sha512::digest(statement)])].concat();
    let signed = [&*Sha256::digest("ssh:"), &trailer, &Sha256::digest(message)].concat();
    let signature = key.sign(Scheme::Ed25519, &signed).unwrap();
    let signature = [&*strings(&[kind, signature.as_bytes()]), &trailer].concat();
    let public_key = strings(&[kind, key.public_key().as_bytes(), b"ssh:"]);
    let blob = [b"SSHSIG\0\0\0\x01", &*strings(&[&public_key]), &terms, &strings(&[&signature])];
    let text = BASE64_STANDARD.encode(blob.concat());
    let lines: Vec<&str> =
        text.as_bytes().chunks(70).map(|it| str::from_utf8(it).unwrap()).collect();
    format!("-----BEGIN SSH SIGNATURE-----\n{}\n-----END SSH SIGNATURE-----\n", lines.join("\n"))
}

#[test]
#[ignore = "needs ssh-keygen"]
fn a_fido_key_must_have_been_touched() {
    let (desk, subject, expires) = (Desk::new(), Subject::default(), Timestamp::now());
    let statement = subject.statement(expires);
    let touched = as_a_fido_key(&statement, 1);
    desk.write("statement", &statement).write("touched", &touched);
    let check = format!("ssh-keygen -Y check-novalidate -n {NAMESPACE} -s touched < statement");
    let approval = Approval::new(&subject, expires, &touched).unwrap();
    assert!(desk.shell(&check).done().stdout.contains(approval.approver()));
    let untouched = Approval::new(&subject, expires, &as_a_fido_key(&statement, 0));
    assert!(untouched.unwrap_err().to_string().contains("nobody touched"));
}
