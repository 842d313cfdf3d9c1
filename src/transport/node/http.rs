//! One node, over HTTP.

use core::cell::Cell;
use core::fmt;
use core::str::FromStr;
use core::time::Duration;
use std::io;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use ureq::http::uri::Authority;
use ureq::http::{Request, Uri};
use ureq::{Agent, AsSendBody, Timeout};

use super::failure::{Failure, Reply, clip};
use crate::prelude::*;
use crate::values::json::{Fields, Json};
use crate::values::limits::{MIB, REPLY_BYTES};
use crate::values::time::Timestamp;

/// All but RFC 3986's unreserved characters.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// Where a node is. It displays without its path, which may hold a provider's access token.
#[derive(Clone)]
pub struct NodeUrl {
    origin: String,
    path: String,
}

impl FromStr for NodeUrl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let uri = text.parse::<Uri>().unwrap_or_default();
        match (uri.scheme_str(), uri.authority(), uri.query()) {
            (Some(scheme @ ("http" | "https")), Some(host), None) if is_host_and_port(host) => {
                let path = uri.path().trim_end_matches('/').to_owned();
                Ok(Self { origin: format!("{scheme}://{host}"), path })
            }
            _ => Err(Error::malformed(
                "not a node's URL",
                "write it as in https://host:port, with no password and no query",
            )),
        }
    }
}

/// `ureq` takes a port that it cannot read for the scheme's default, which the user did not name.
fn is_host_and_port(authority: &Authority) -> bool {
    let (whole, host) = (authority.as_str(), authority.host());
    !host.is_empty() && !whole.contains('@') && (whole == host || authority.port_u16().is_some())
}

impl fmt::Display for NodeUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.origin)
    }
}

crate::values::text::debug_as_display!(NodeUrl);

pub(crate) struct Node {
    pub(super) url: NodeUrl,
    agent: Agent,
    pub(super) timeout: Cell<Duration>,
    /// How many milliseconds its clock is ahead of ours.
    clock_offset: Cell<Option<i64>>,
}

/// A reply of any status.
pub(crate) struct Response {
    pub status: u16,
    pub body: Vec<u8>,
}

/// The `error` of a JSON-RPC reply.
pub(crate) struct RpcError {
    /// As text, since some nodes quote it.
    pub code: String,
    pub message: String,
}

impl Node {
    pub(super) fn new(url: NodeUrl, timeout: Duration) -> Self {
        // A redirect or a proxy from the environment would be a host that the user did not name.
        let config = Agent::config_builder().max_redirects(0).proxy(None);
        let agent = config.http_status_as_error(false).user_agent("coldsign").build().into();
        Self { url, agent, timeout: timeout.into(), clock_offset: Cell::new(None) }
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
        let url = NodeUrl { origin: "http://127.0.0.1".into(), path: String::new() };
        let agent = Agent::config_builder().proxy(None).middleware(replay).build().into();
        Self { url, agent, timeout: Duration::from_mins(1).into(), clock_offset: Cell::new(None) }
    }

    /// The node's clock, or ours if it has told none.
    pub(crate) fn now(&self) -> Timestamp {
        Timestamp::now().saturating_add_millis(self.clock_offset.get().unwrap_or(0))
    }

    pub(super) fn has_clock(&self) -> bool {
        self.clock_offset.get().is_some()
    }

    pub(super) fn set_clock(&self, time: Timestamp) {
        let offset = time.unix_millis().saturating_sub(Timestamp::now().unix_millis());
        self.clock_offset.set(Some(offset));
    }

    /// `path` starts with `/`, and whatever it holds of others' text has been encoded.
    pub(crate) fn get(&self, path: &str) -> Reply<Response> {
        self.run(Request::get(self.address(path)).body(()))
    }

    pub(crate) fn post(&self, path: &str, content_type: &str, body: &[u8]) -> Reply<Response> {
        self.run(Request::post(self.address(path)).header("Content-Type", content_type).body(body))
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
        let reply = self.post_json("", &Json::object(call))?.json()?;
        if let Some(error) = Fields::open(&reply)?.get_with("error", Fields::open)? {
            let code = error.get::<&Json>("code")?.map(bare_text).unwrap_or_default();
            return Ok(Err(RpcError { code, message: error.get_or_default("message")? }));
        }
        reply
            .get("result")
            .cloned()
            .map(Ok)
            .ok_or_else(|| Failure::unclear("its answer has no result"))
    }

    fn address(&self, path: &str) -> String {
        [&self.url.origin, &self.url.path, path].concat()
    }

    fn run(&self, request: ureq::http::Result<Request<impl AsSendBody>>) -> Reply<Response> {
        let request = request.map_err(Failure::unreached)?;
        let request =
            self.agent.configure_request(request).timeout_global(Some(self.timeout.get()));
        let mut response = self.agent.run(request.build()).map_err(failure)?;
        let date = response.headers().get("Date").and_then(|date| date.to_str().ok());
        if let Some(date) = date.and_then(|date| chrono::DateTime::parse_from_rfc2822(date).ok())
            && !self.has_clock()
        {
            self.set_clock(Timestamp::from_unix_millis(date.timestamp_millis()));
        }
        let body = response.body_mut().with_config().limit(REPLY_BYTES as u64).read_to_vec();
        Ok(Response { status: response.status().as_u16(), body: body.map_err(failure)? })
    }
}

/// Only a fault that surely came before the request left counts as unreached.
fn failure(cause: ureq::Error) -> Failure {
    use io::ErrorKind::{ConnectionRefused, HostUnreachable, NetworkUnreachable};
    match cause {
        ureq::Error::Io(cause)
            if matches!(cause.kind(), ConnectionRefused | HostUnreachable | NetworkUnreachable) =>
        {
            Failure::unreached(cause)
        }
        ureq::Error::HostNotFound
        | ureq::Error::ConnectionFailed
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
        text.parse().map_err(|_| self.unexpected())
    }

    /// The body of a reply with status 200.
    pub(crate) fn ok(&self) -> Reply<&[u8]> {
        if self.status == 200 { Ok(&self.body) } else { Err(self.unexpected()) }
    }

    /// For a reply that is not of the form that the call has.
    pub(crate) fn unexpected(&self) -> Failure {
        let start = String::from_utf8_lossy(&self.body[..self.body.len().min(80)]);
        let what = match start.trim() {
            "" => "an empty answer".to_owned(),
            page if page.starts_with('<') => "a web page (HTML)".to_owned(),
            other => format!("\"{}\"", clip(other)),
        };
        Failure::unclear(format_args!("it gave HTTP {} with {what}", self.status))
    }
}

/// A string without its quotes, and any other value as JSON.
fn bare_text(value: &Json) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

/// `/a/b`, with each segment encoded.
pub(crate) fn path_segments<'a>(segments: impl IntoIterator<Item = &'a str>) -> Result<String> {
    let encode = |segment: &str| match segment {
        "" | "." | ".." => {
            Err(Error::malformed("a part of the path is empty or only dots", "give a value"))
        }
        _ => Ok(format!("/{}", utf8_percent_encode(segment, ENCODED))),
    };
    segments.into_iter().map(encode).collect()
}

/// `?a=1&b=2`, with names and values encoded; nothing if there are none.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistyped_port_is_not_the_default_one() {
        for url in ["http://node", "https://node:9047/key", "http://[::1]", "http://[::1]:4003"] {
            assert!(url.parse::<NodeUrl>().is_ok(), "{url}");
        }
        for url in ["http://node:383910", "http://node:9o47", "http://:9047", "http://a:b@node:1"] {
            assert!(url.parse::<NodeUrl>().is_err(), "{url}");
        }
    }
}
