//! `serve`, on a socket in a scratch folder.

mod calls;
mod life;
mod limits;

use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::process::Child;
use std::time::Duration;

use serde_json::{Value, json};

use crate::policy::varied;
use crate::support::Desk;

const SERVE: &str = "serve --socket socket --policy policy.toml --journal journal";
const KEY: &str = "--key quarkchain.key";
const POLICY: &str = "[[allow]]\nchain = 'quarkchain'\nmax_amount = '10 QKC'\n";

fn desk(policy: &str) -> Desk {
    let desk = Desk::new();
    desk.write("policy.toml", policy).run("journal init journal").done();
    desk
}

fn payment(nonce: u64, coins: u64, reference: &str) -> Value {
    let own = json!({"nonce": nonce, "amount": format!("{coins} QKC"), "reference": reference});
    varied("quarkchain", &own)
}

/// It is killed when it is dropped.
struct Service<'d> {
    desk: &'d Desk,
    process: Child,
}

impl<'d> Service<'d> {
    fn start(desk: &'d Desk, options: &str) -> Self {
        let mut command = desk.command(&format!("{SERVE} {options}"));
        command.env("SOFTHSM2_CONF", desk.path("softhsm.conf"));
        let process = command.stderr(File::create(desk.path("log")).unwrap()).spawn().unwrap();
        let mut service = Self { desk, process };
        while !desk.read("log").contains("\"started\"") {
            assert_eq!(service.process.try_wait().unwrap(), None, "{}", desk.read("log"));
            std::thread::sleep(Duration::from_millis(10));
        }
        service
    }

    fn connect(&self) -> Client {
        Client::to(self.desk).unwrap()
    }

    fn log(&self) -> Vec<Value> {
        self.desk.read("log").lines().map(|line| line.parse().unwrap()).collect()
    }

    fn terminate(&mut self) -> Option<i32> {
        self.desk.shell(&format!("kill -TERM {}", self.process.id())).done();
        self.process.wait().unwrap().code()
    }
}

impl Drop for Service<'_> {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

struct Client(BufReader<UnixStream>);

fn line_of(method: &str, params: &Value) -> String {
    format!("{}\n", json!({"jsonrpc": "2.0", "id": 7, "method": method, "params": params}))
}

impl Client {
    fn to(desk: &Desk) -> Option<Self> {
        let stream = UnixStream::connect(desk.path("socket")).ok()?;
        // A service that hangs fails the test, and does not hang it.
        stream.set_read_timeout(Some(Duration::from_mins(2))).unwrap();
        Some(Self(BufReader::new(stream)))
    }

    fn send(&mut self, bytes: impl AsRef<[u8]>) -> Option<&mut Self> {
        self.0.get_mut().write_all(bytes.as_ref()).ok().map(|()| self)
    }

    /// `None` if the service has hung up.
    fn answer(&mut self) -> Option<Value> {
        let mut line = String::new();
        if let Err(cause) = self.0.read_line(&mut line) {
            assert_ne!(cause.kind(), std::io::ErrorKind::WouldBlock);
        }
        line.strip_suffix('\n').map(|line| line.parse().unwrap())
    }

    fn try_call(&mut self, method: &str, params: &Value) -> Option<Value> {
        let answer = self.send(line_of(method, params))?.answer()?;
        // Strict clients refuse any member but `jsonrpc`, `id`, and `result` or `error`.
        assert_eq!(answer.as_object().unwrap().len(), 3, "{answer}");
        Some(answer)
    }

    #[track_caller]
    fn result(&mut self, method: &str, params: &Value) -> Value {
        let answer = self.try_call(method, params).unwrap();
        assert_eq!((&answer["id"], answer.get("error")), (&json!(7), None));
        answer["result"].clone()
    }

    #[track_caller]
    fn sign(&mut self, request: &Value) -> Value {
        self.result("sign", &json!({"request": request}))
    }

    /// Its kind and its field.
    fn refusal(&mut self, method: &str, params: &Value) -> String {
        let data = &self.try_call(method, params).unwrap()["error"]["data"];
        format!("{} {}", data["kind"].as_str().unwrap(), data["field"].as_str().unwrap_or("-"))
    }
}
