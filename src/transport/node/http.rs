//! One node, over HTTP.

use core::cell::Cell;
use core::time::Duration;
use std::io::{self, Read};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::{Method, Request, request};
use ureq::tls::TlsConfig;
use ureq::{Agent, AsSendBody, SendBody, Timeout};

use super::clock::Clock;
use super::failure::{CUT, Failure, Reply};
use super::{Endpoint, tls};
use crate::prelude::*;
use crate::values::json::{Fields, Json};
use crate::values::limits::{MIB, REPLY_BYTES};
use crate::values::time::Timestamp;

/// Every character except RFC 3986's unreserved ones.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(crate) struct Node {
    pub(super) endpoint: Endpoint,
    agent: Agent,
    pub(super) timeout: Cell<Duration>,
    pub(super) clock: Clock,
}

/// A reply of any status.
pub(crate) struct Response {
    pub status: u16,
    pub body: Vec<u8>,
}

/// The `error` of a JSON-RPC reply.
pub(crate) struct RpcError {
    /// The error's code as text, since some nodes put it in quotes.
    pub code: String,
    pub message: String,
    pub data: Option<Json>,
}

impl Node {
    pub(super) fn new(endpoint: Endpoint, timeout: Duration) -> Self {
        // A redirect, or a proxy from the environment, would reach a host that the user did not
        // name.
        let config = Agent::config_builder().max_redirects(0).proxy(None);
        let config = config.tls_config(TlsConfig::builder().root_certs(endpoint.roots()).build());
        let agent = config.http_status_as_error(false).user_agent("coldsign").build().into();
        Self { endpoint, agent, timeout: timeout.into(), clock: Clock::default() }
    }

    /// A node that opens no socket, and gives `replies` in turn.
    #[cfg(feature = "_fuzzing")]
    pub(crate) fn replaying(replies: Vec<Vec<u8>>) -> Self {
        let replies = std::sync::Mutex::new(replies.into_iter());
        let replay = move |_: Request<ureq::SendBody<'_>>,
                           _: ureq::middleware::MiddlewareNext<'_>| {
            let reply = replies.lock().ok().and_then(|mut replies| replies.next());
            let body = ureq::Body::builder().data(reply.ok_or(ureq::Error::ConnectionFailed)?);
            Ok(ureq::http::Response::new(body))
        };
        let endpoint = "http://127.0.0.1".parse().expect("it is a URL");
        let agent = Agent::config_builder().proxy(None).middleware(replay).build().into();
        Self { endpoint, agent, timeout: Duration::from_mins(1).into(), clock: Clock::default() }
    }

    /// The node's clock, or ours if the node has not reported one.
    pub(crate) fn now(&self) -> Timestamp {
        self.clock.now()
    }

    /// Makes a GET request. `path` starts with `/`, and any outside text in it is already encoded.
    pub(crate) fn get(&self, path: &str) -> Reply<Response> {
        self.run(self.request(Method::GET, path).body(()))
    }

    pub(crate) fn post(&self, path: &str, content_type: &str, body: &[u8]) -> Reply<Response> {
        let request = self.request(Method::POST, path).header("Content-Type", content_type);
        let mut unsent = body;
        let request = request.header("Content-Length", body.len());
        match self.run(request.body(SendBody::from_reader(&mut unsent as &mut dyn Read))) {
            // None of the body was sent, so the node cannot have acted on it.
            Err(Failure::Unclear(error)) if !body.is_empty() && unsent.len() == body.len() => {
                Err(Failure::Unreached(error))
            }
            outcome => outcome,
        }
    }

    pub(crate) fn post_json(&self, path: &str, body: &Json) -> Reply<Response> {
        self.post(path, "application/json", body.to_string().as_bytes())
    }

    /// A JSON-RPC call: its result, or the error that the node answered with at any HTTP status.
    pub(crate) fn rpc(&self, method: &str, params: Json) -> Reply<Result<Json, RpcError>> {
        let call = [
            ("jsonrpc", "2.0".into()),
            ("id", 1_u8.into()),
            ("method", method.into()),
            ("params", params),
        ];
        let response = self.post_json("", &Json::object(call))?;
        let reply = response.json()?;
        if reply.get("error").is_none_or(|error| !matches!(error, Json::Object(_)))
            && response.status != 200
        {
            return Err(response.unexpected());
        }
        if let Some(error) = Fields::open(&reply)?.get_with("error", Fields::open)? {
            let code = error.get::<&Json>("code")?.map(bare_text).unwrap_or_default();
            return Ok(Err(RpcError {
                code,
                message: error.get_or_default("message")?,
                data: error.get::<&Json>("data")?.cloned(),
            }));
        }
        reply
            .get("result")
            .cloned()
            .map(Ok)
            .ok_or_else(|| Failure::unclear("its answer has no result"))
    }

    fn request(&self, method: Method, target: &str) -> request::Builder {
        let request = Request::builder().method(method).uri(self.endpoint.url_of(target).as_str());
        self.endpoint.headers().fold(request, |request, (name, value)| request.header(name, value))
    }

    fn run(&self, request: ureq::http::Result<Request<impl AsSendBody>>) -> Reply<Response> {
        let request = request.map_err(Failure::unreached)?;
        let request =
            self.agent.configure_request(request).timeout_global(Some(self.timeout.get()));
        let mut response = self.agent.run(request.build()).map_err(failure)?;
        let date = response.headers().get("Date").and_then(|date| date.to_str().ok());
        if let Some(date) = date.and_then(|date| chrono::DateTime::parse_from_rfc2822(date).ok()) {
            self.clock.note_date(Timestamp::from_unix_millis(date.timestamp_millis()));
        }
        let status = response.status().as_u16();
        turned_away(status)?;
        let body = response.body_mut().with_config().limit(REPLY_BYTES as u64).read_to_vec();
        let response = Response { status, body: body.map_err(failure)? };
        // This is how a web server answers plain HTTP on its TLS port.
        if status == 400 && response.is_web_page() {
            let mend = "check the URL, and whether it needs https";
            return Err(Failure::unfit("it gave HTTP 400 with a web page (HTML)", mend));
        }
        Ok(response)
    }
}

/// Fails on the statuses that come from a proxy in front of the node. The node then never got the
/// request.
fn turned_away(status: u16) -> Reply<()> {
    match status {
        300..=399 => Err(Failure::unfit(
            format_args!("it gave HTTP {status}, and coldsign follows no redirect"),
            "give the node's exact URL, with its final slash if it has one",
        )),
        401 | 403 | 407 => Err(Failure::unfit(
            format_args!("it gave HTTP {status}, and does not let us in"),
            "give the node's credentials, or check those that you gave",
        )),
        429 => Err(Failure::busy("HTTP 429: too many requests")),
        _ => Ok(()),
    }
}

/// Classifies an error. Only one that surely came before the request left counts as unreached.
fn failure(cause: ureq::Error) -> Failure {
    use io::ErrorKind::{ConnectionRefused, HostUnreachable, NetworkUnreachable};
    if let Some(cause) = tls::error_in(&cause) {
        return tls::failure(cause);
    }
    match cause {
        ureq::Error::Io(cause)
            if matches!(cause.kind(), ConnectionRefused | HostUnreachable | NetworkUnreachable) =>
        {
            Failure::unreached(cause)
        }
        ureq::Error::HostNotFound
        | ureq::Error::ConnectionFailed
        | ureq::Error::Tls(_)
        | ureq::Error::Timeout(Timeout::Resolve | Timeout::Connect) => Failure::unreached(cause),
        ureq::Error::Timeout(_) => Failure::unclear("it timed out"),
        ureq::Error::BodyExceedsLimit(_) => Failure::unclear(format_args!(
            "its answer is over the limit of {} MiB",
            REPLY_BYTES / MIB
        )),
        other => Failure::unclear(other),
    }
}

impl Response {
    /// The body as JSON, whatever the status.
    pub(crate) fn json(&self) -> Reply<Json> {
        let text = core::str::from_utf8(&self.body).unwrap_or_default();
        text.parse().map_err(|error: Error| match error.kind() {
            ErrorKind::TooLarge if self.status == 200 => Failure::unclear(error.problem()),
            _ => self.unexpected(),
        })
    }

    /// The body of a reply with status 200.
    pub(crate) fn ok(&self) -> Reply<&[u8]> {
        if self.status == 200 { Ok(&self.body) } else { Err(self.unexpected()) }
    }

    fn is_web_page(&self) -> bool {
        self.body.trim_ascii_start().starts_with(b"<")
    }

    /// The failure for a reply that does not have the form that the call expects.
    pub(crate) fn unexpected(&self) -> Failure {
        let (start, rest) = self.body.split_at(self.body.len().min(80));
        let (start, cut) = (String::from_utf8_lossy(start), if rest.is_empty() { "" } else { CUT });
        let what = match start.trim() {
            "" => "an empty answer".to_owned(),
            _ if self.is_web_page() => "a web page (HTML)".to_owned(),
            other => format!("\"{other}{cut}\""),
        };
        let problem = format!("it gave HTTP {} with {what}", self.status);
        match self.status {
            // No handler ran, so nothing was accepted.
            404 | 405 | 410 | 411 | 413 | 414 | 415 | 421 | 431 => Failure::unfit(
                problem,
                "check that the URL is of this chain's node, with its port and its path",
            ),
            _ => Failure::unclear(problem),
        }
    }
}

/// A string without its quotes, and any other value as JSON.
fn bare_text(value: &Json) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// Builds `/a/b`, with each segment encoded.
pub(crate) fn path_segments<'a>(segments: impl IntoIterator<Item = &'a str>) -> Result<String> {
    let encode = |segment: &str| match segment {
        "" | "." | ".." => {
            Err(Error::malformed("a part of the path is empty or only dots", "give a value"))
        }
        _ => Ok(format!("/{}", utf8_percent_encode(segment, ENCODED))),
    };
    segments.into_iter().map(encode).collect()
}

/// Builds `?a=1&b=2`, with names and values encoded. It is empty if there are none.
pub(crate) fn query_string<'a>(
    parameters: impl IntoIterator<Item = (&'a str, &'a Json)>,
) -> String {
    let pair = |(index, (name, value)): (usize, (&str, &Json))| {
        let (mark, value) = (if index == 0 { '?' } else { '&' }, bare_text(value));
        format!(
            "{mark}{}={}",
            utf8_percent_encode(name, ENCODED),
            utf8_percent_encode(&value, ENCODED)
        )
    };
    parameters.into_iter().enumerate().map(pair).collect()
}
