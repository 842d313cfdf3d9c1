//! A `TokenKey` that is kept, and shared among threads.

use std::path::Path;
use std::{env, fs, thread};

use coldsign::pkcs11::TokenKey;
use coldsign::{BuildContext, ErrorKind, Result, Signer, Unsigned, parallelchain, quarkchain};

use super::{MODULE, Token, uri};

/// Runs the calling test again in a process of its own, since a module belongs to a whole process.
fn alone(habit: &str, test: fn()) {
    if env::var_os("IN_TOKEN_TEST").is_some() {
        return test();
    }
    let (program, this) = (env::current_exe().unwrap(), thread::current());
    let (program, name) = (program.display(), this.name().unwrap());
    let again = format!("IN_TOKEN_TEST=1 '{program}' --ignored --nocapture --exact {name}");
    assert!(Token::with_habit(habit).0.shell(&again).done().stdout.contains("1 passed"));
}

fn open(object: &str) -> TokenKey {
    TokenKey::open(&uri(object, "./front.so"), "4711", None).unwrap()
}

fn count(call: &str) -> usize {
    super::count(Path::new("calls"), call)
}

/// The token drops its sessions, and has `habit` from then on.
fn after_a_long_wait(habit: &str) {
    fs::write("habit", habit).and_then(|()| fs::write("idle", "")).unwrap();
}

fn pay(key: &TokenKey) -> Result<()> {
    let is_ed25519 = key.public_key().curve() == coldsign::Curve::Ed25519;
    let chain = if is_ed25519 { parallelchain::CHAIN } else { quarkchain::CHAIN };
    let request = chain.example_request("transfer")?;
    Unsigned::from_request(&request, BuildContext::new(key.public_key()))?.sign(key).map(drop)
}

/// Twelve threads share the keys.
fn crowd(keys: &[TokenKey]) {
    thread::scope(|scope| {
        for key in keys.iter().cycle().take(12) {
            scope.spawn(move || (0..15).for_each(|_| pay(key).unwrap()));
        }
    });
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn threads_sign_at_once_with_the_sessions_that_the_token_gives() {
    alone("far away", || {
        crowd(&[open("ed")]);
        assert!(count("two at once") > 0);
        assert_eq!(count("login"), 1);

        fs::write("habit", "one session").unwrap();
        crowd(&[open("ed")]);
        assert_eq!(count("login"), 2);
        crowd(&[open("ed"), open("k1")]);
    });
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn no_thread_sees_the_module_restart() {
    alone("needs restarts", || {
        crowd(&[open("ed"), open("k1")]);
        assert!(count("initialize") > 3);
        assert_eq!(count("initialize"), count("finalize"));
    });
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn the_module_runs_until_its_last_key_is_dropped() {
    alone("keeps a thread", || {
        let first = open("ed");
        let second = TokenKey::open(&uri("k1", "././front.so"), "4711", None).unwrap();
        drop(first);
        pay(&second).unwrap();
        assert_eq!(count("finalize"), 0);
        drop(second);
        assert_eq!(count("finalize"), 1);
        pay(&open("ed")).unwrap();
    });
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_module_that_another_started_is_not_finalised() {
    alone("", || {
        // The front is another module to us, and finds SoftHSM2 running.
        let direct = TokenKey::open(&uri("ed", MODULE), "4711", None).unwrap();
        pay(&open("k1")).unwrap();
        assert_eq!(count("finalize"), 0);
        pay(&direct).unwrap();
    });
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_key_signs_again_once_its_token_is_back_and_no_other_token_sees_its_pin() {
    alone("", || {
        let key = open("ed");
        for (habit, words) in
            [("unplugged", "is gone"), ("another token", "is gone"), ("last try", "would lock")]
        {
            after_a_long_wait(habit);
            let logins = count("login");
            assert!(pay(&key).unwrap_err().to_string().contains(words), "{habit}");
            assert_eq!(count("login"), logins, "{habit}");
            fs::write("habit", "").unwrap();
            pay(&key).unwrap();
        }
    });
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_pin_that_was_changed_is_tried_once_for_all_keys() {
    alone("", || {
        let keys = [open("ed"), open("k1")];
        let logins = count("login");
        after_a_long_wait("new PIN");
        for key in keys.iter().cycle().take(6) {
            assert_eq!(pay(key).unwrap_err().kind(), ErrorKind::WrongPassword);
        }
        assert_eq!(count("login"), logins + 1);
    });
}

#[test]
#[ignore = "needs softhsm2, opensc, libp11-kit-dev and a C compiler"]
fn a_key_that_was_replaced_meanwhile_is_not_used() {
    alone("", || {
        let key = open("ed");
        // With its token away the module is restarted, and reads the token's files afresh.
        for change in [
            "--delete-object --type privkey --id 01",
            "--keypairgen --key-type EC:edwards25519 --label ed --id 05",
        ] {
            let mut tool = std::process::Command::new("pkcs11-tool");
            tool.args(["--module", MODULE, "--login", "--pin", "4711"]).args(change.split(' '));
            assert!(tool.output().unwrap().status.success());
        }
        after_a_long_wait("unplugged");
        pay(&key).unwrap_err();
        fs::write("habit", "").unwrap();
        assert_eq!(pay(&key).unwrap_err().kind(), ErrorKind::WrongKey);
    });
}
