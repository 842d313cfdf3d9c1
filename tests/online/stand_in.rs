//! A small HTTP server on loopback that answers as a test tells it to.
#![allow(dead_code, reason = "each chain uses a part of it")]

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use serde_json::{Value, json};

#[derive(Clone, Debug)]
pub(crate) struct Asked {
    pub method: String,
    /// The path and the query, as sent.
    pub target: String,
    pub content_type: String,
    pub body: Vec<u8>,
    /// Each line of the head, as sent.
    pub head: Vec<String>,
}

impl Asked {
    pub(crate) fn path(&self) -> &str {
        self.target.split('?').next().unwrap()
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    /// The JSON-RPC method and its parameters.
    pub(crate) fn rpc(&self) -> (String, Value) {
        let call = self.json();
        (call["method"].as_str().unwrap_or_default().to_owned(), call["params"].clone())
    }
}

pub(crate) enum Answer {
    Http(u16, Vec<u8>),
    /// These bytes in place of a whole response, and then the connection closes.
    Raw(Vec<u8>),
    /// Nothing, until the client gives up.
    Silence,
    /// A body that goes on until the client gives up, or for 256 MiB.
    Flood,
}

impl Answer {
    pub(crate) fn text(body: impl std::fmt::Display) -> Self {
        Self::Http(200, format!("{body}").into_bytes())
    }

    pub(crate) fn result(result: impl Into<Value>) -> Self {
        Self::text(json!({"jsonrpc": "2.0", "id": 1, "result": result.into()}))
    }

    pub(crate) fn error(code: i64, message: &str) -> Self {
        Self::text(json!({"jsonrpc": "2.0", "id": 1, "error": {"code": code, "message": message}}))
    }

    pub(crate) fn hang_up() -> Self {
        Self::Raw(Vec::new())
    }
}

pub(crate) struct StandIn {
    pub url: String,
    asked: Arc<Mutex<Vec<Asked>>>,
}

impl StandIn {
    pub(crate) fn start(mut answer: impl FnMut(&Asked) -> Answer + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let node = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            asked: Arc::default(),
        };
        let log = Arc::clone(&node.asked);
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let Some(asked) = read_request(&stream) else { continue };
                log.lock().unwrap().push(asked.clone());
                let answer = answer(&asked);
                thread::spawn(move || respond(stream, answer));
            }
        });
        node
    }

    /// Every request so far.
    pub(crate) fn asked(&self) -> Vec<Asked> {
        self.asked.lock().unwrap().clone()
    }
}

pub(crate) fn read_request(stream: impl Read) -> Option<Asked> {
    let mut reader = BufReader::new(stream);
    let head: Vec<String> =
        reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let header = |name: &str| {
        head.iter()
            .filter_map(|line| line.split_once(": "))
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value)
    };
    let mut body = vec![0; header("content-length").map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut body).ok()?;
    let mut start = head.first()?.split(' ').map(str::to_owned);
    let content_type = header("content-type").unwrap_or_default().to_owned();
    Some(Asked {
        method: start.next()?,
        target: start.next()?,
        content_type,
        body,
        head: head.clone(),
    })
}

fn respond(mut stream: TcpStream, answer: Answer) -> std::io::Result<()> {
    match answer {
        // With no reason phrase, as PascalCoin's node has it.
        Answer::Http(status, body) => {
            write!(
                stream,
                "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            )?;
            stream.write_all(&body)
        }
        Answer::Raw(bytes) => stream.write_all(&bytes),
        Answer::Silence => stream.read(&mut [0]).map(drop),
        Answer::Flood => {
            stream.write_all(b"HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n")?;
            let spaces = vec![b' '; 1 << 20];
            (0..256).try_for_each(|_| stream.write_all(&spaces))
        }
    }
}

/// The id of a payload whose signature holds, as a node would judge it.
pub(crate) fn checked_id(document: &Value) -> Option<String> {
    let signed = coldsign::Signed::from_document(&document.to_string().parse().ok()?).ok()?;
    signed.verify().ok().map(|_| signed.id())
}
