//! PKCS#11, against SoftHSM2 and against `front.c`, which gives it the habits of other tokens.
#![cfg(feature = "pkcs11")]

mod habits;
mod long_running;
mod softhsm;

use std::fs;

use crate::support::{Desk, Run, project_file};

const MODULE: &str = "/usr/lib/softhsm/libsofthsm2.so";

/// A desk with a token, and the module that coldsign reaches it through.
struct Token(Desk, &'static str);

impl Token {
    fn new() -> Self {
        let desk = Desk::new();
        desk.write(
            "softhsm.conf",
            format!("directories.tokendir = {}\n", desk.path("tokens").display()),
        );
        desk.shell("mkdir tokens; softhsm2-util --init-token --free --label 'cold room' --pin 4711 --so-pin 0815").done();
        desk.write("pin", "4711\n");
        Self(desk, MODULE)
    }

    /// A token behind the front, with the keys `ed` and `k1`.
    fn with_habit(habit: &str) -> Self {
        let token = Self(Self::new().0, "./front.so");
        token.tool("--keypairgen --key-type EC:edwards25519 --label ed --id 01");
        token.tool("--keypairgen --key-type EC:secp256k1 --label k1 --id 02");
        let source = project_file("tests/tools/token/front.c");
        let options = "-shared -fPIC -pthread -Wall -Werror -I/usr/include/p11-kit-1 -o front.so";
        let build = format!("cc {options} '-DMODULE=\"{MODULE}\"' '{}' -ldl", source.display());
        token.0.write("habit", habit).shell(&build).done();
        token
    }

    fn tool(&self, arguments: &str) {
        self.0
            .shell(&format!("pkcs11-tool --module {MODULE} --login --pin 4711 {arguments}"))
            .done();
    }

    fn run(&self, arguments: &str, object: &str) -> Run {
        self.run_without_pin(&format!("{arguments} --password-file pin"), object)
    }

    /// In a session of its own, it has no terminal to ask on.
    fn run_without_pin(&self, arguments: &str, object: &str) -> Run {
        self.0.shell(&format!("setsid -w coldsign {arguments} --key '{}'", uri(object, self.1)))
    }

    fn count(&self, call: &str) -> usize {
        count(&self.0.path("calls"), call)
    }
}

fn uri(object: &str, module: &str) -> String {
    format!("pkcs11:token=cold%20room;object={object}?module-path={module}")
}

/// How often the front has recorded `call`.
fn count(calls: &std::path::Path, call: &str) -> usize {
    fs::read_to_string(calls).unwrap().lines().filter(|line| *line == call).count()
}
