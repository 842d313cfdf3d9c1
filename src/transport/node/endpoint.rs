//! A node's address and credentials.

use alloc::sync::Arc;
use core::fmt;
use core::str::FromStr;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;
use ureq::http::uri::Authority;
use ureq::http::{HeaderName, HeaderValue, Uri};
use ureq::tls::{Certificate, PemItem, RootCerts, parse_pem};
use zeroize::Zeroizing;

use super::failure::CUT;
use crate::prelude::*;
use crate::values::limits::{NODE_HEADER_BYTES, NODE_HEADERS, within};
use crate::values::text::debug_as_display;

/// The shortest secret that is hidden. A shorter text would appear in messages by chance.
const SHORTEST_SECRET: usize = 4;
const BLOT: &str = "(secret)";

/// One node: its URL, and the credentials that go to it and to no other.
///
/// It parses from the URL. It displays without its path and its query, which may hold a provider's
/// access token.
#[derive(Clone)]
#[must_use]
pub struct Endpoint {
    origin: String,
    path: Zeroizing<String>,
    query: Option<Zeroizing<String>>,
    headers: Vec<(HeaderName, Zeroizing<String>)>,
    /// The secrets that a node might quote back, and that no message may repeat. The longest comes
    /// first, as it may contain another.
    secrets: Vec<Zeroizing<String>>,
    authorities: Vec<Certificate<'static>>,
}

impl FromStr for Endpoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let uri = text.parse::<Uri>().unwrap_or_default();
        let (Some(scheme @ ("http" | "https")), Some(host)) =
            (uri.scheme_str(), uri.authority().filter(|host| is_host_and_port(host)))
        else {
            let mend = "write it as in https://host:port, with no password in it";
            return Err(Error::malformed("not a node's URL", mend).at_setting(Setting::Node));
        };
        let owned = |text: &str| Zeroizing::new(text.to_owned());
        let values = uri.query().into_iter().flat_map(|query| query.split('&'));
        let values = values.map(|pair| pair.split_once('=').map_or(pair, |(_, value)| value));
        // A short path segment, such as `api`, is not a token.
        let tokens = uri.path().split('/').filter(|segment| segment.len() >= 16);
        let mut endpoint = Self {
            origin: format!("{scheme}://{host}"),
            path: owned(uri.path()),
            query: uri.query().map(owned),
            headers: Vec::new(),
            secrets: Vec::new(),
            authorities: Vec::new(),
        };
        for secret in values.chain(tokens) {
            endpoint.hide(secret);
            endpoint
                .hide(&Zeroizing::new(percent_decode_str(secret).decode_utf8_lossy().into_owned()));
        }
        Ok(endpoint)
    }
}

/// Whether the host and port are well formed. `ureq` would replace a port that it cannot read with
/// the scheme's default, which the user did not name.
fn is_host_and_port(authority: &Authority) -> bool {
    let (whole, host) = (authority.as_str(), authority.host());
    !host.is_empty() && !whole.contains('@') && (whole == host || authority.port_u16().is_some())
}

impl Endpoint {
    /// Sends HTTP's basic authentication with each call.
    ///
    /// # Errors
    /// When `user` has a colon or either has a control character, which that scheme cannot carry,
    /// or when `Authorization` is set already.
    pub fn with_basic_auth(mut self, user: &str, password: &str) -> Result<Self> {
        if user.contains(':') {
            return Err(Error::malformed("has a colon", "give the name alone").at("user"));
        }
        for (name, text) in [("user", user), ("password", password)] {
            if text.contains(char::is_control) {
                let problem = "has a line break or another control character";
                return Err(Error::malformed(problem, "take it out").at(name));
            }
        }
        let pair = Zeroizing::new([user, ":", password].concat());
        let encoded = Zeroizing::new(BASE64_STANDARD.encode(pair.as_bytes()));
        // Some providers take their key as the user, with no password.
        self.hide(if password.is_empty() { user } else { password });
        self.with_header("Authorization", &Zeroizing::new(["Basic ", &encoded].concat()))
    }

    /// Sends a header with each call, such as an API key. Its value is treated as a secret.
    ///
    /// # Errors
    /// When the name or the value cannot be sent in a header, or the header is set already, by you
    /// or by coldsign.
    pub fn with_header(mut self, name: &str, value: &str) -> Result<Self> {
        let value = value.trim();
        within(self.headers.len() + 1, 0..=NODE_HEADERS, "headers").at("headers")?;
        within(name.len() + value.len(), 0..=NODE_HEADER_BYTES, "bytes in a header")
            .at("headers")?;
        let is_sendable = value.is_ascii() && HeaderValue::from_str(value).is_ok();
        let name =
            HeaderName::from_str(name.trim()).ok().filter(|_| is_sendable).ok_or_else(|| {
                let mend = "give a header's name with no colon, and a value of one line of ASCII";
                Error::malformed("cannot be sent as a header", mend).at("headers")
            })?;
        let is_ours =
            ["content-length", "content-type", "transfer-encoding"].contains(&name.as_str());
        if is_ours || self.headers.iter().any(|(known, _)| *known == name) {
            let problem = format!("`{name}` is set already");
            return Err(Error::conflict(problem, "leave it out").at("headers"));
        }
        // A node may quote just the token of `Bearer TOKEN`, or one value of `a=1; b=2`.
        for part in value.split([';', ',']) {
            self.hide(part.trim().split_once([' ', '=']).map_or(part, |(_, rest)| rest).trim());
        }
        self.hide(value.trim_end_matches('='));
        self.headers.push((name, Zeroizing::new(value.to_owned())));
        Ok(self)
    }

    fn hide(&mut self, secret: &str) {
        if secret.len() >= SHORTEST_SECRET {
            let place = self.secrets.partition_point(|known| known.len() > secret.len());
            self.secrets.insert(place, Zeroizing::new(secret.to_owned()));
        }
    }

    /// Trusts the certificate authorities in `pem` for this node, in place of the public ones.
    ///
    /// # Errors
    /// When it holds no certificate.
    pub fn with_ca(self, pem: &[u8]) -> Result<Self> {
        let certificate =
            |item| if let Ok(PemItem::Certificate(it)) = item { Some(it) } else { None };
        let authorities: Vec<_> = parse_pem(pem).filter_map(certificate).collect();
        if authorities.is_empty() {
            let error =
                Error::malformed("holds no certificate", "give the CA's certificate in PEM");
            return Err(error.at_setting(Setting::Ca));
        }
        Ok(Self { authorities, ..self })
    }

    /// Whether its URL has a query, which is most often a key.
    pub(crate) fn has_query(&self) -> bool {
        self.query.is_some()
    }

    #[cfg(feature = "broadcast")]
    pub(crate) fn has_credentials(&self) -> bool {
        !self.secrets.is_empty() || !self.headers.is_empty()
    }

    /// Whether credentials would cross a network unencrypted.
    pub(super) fn exposes_credentials(&self) -> bool {
        let host = self.origin.parse::<Uri>().ok().and_then(|uri| uri.host().map(str::to_owned));
        let is_local = host.is_some_and(|host| {
            let address = host.trim_matches(['[', ']']).parse::<core::net::IpAddr>();
            host == "localhost" || address.is_ok_and(|address| address.is_loopback())
        });
        (self.has_query() || !self.headers.is_empty())
            && self.origin.starts_with("http:")
            && !is_local
    }

    /// The URL of a call. With an empty `target` the path stays exactly as it was given.
    pub(super) fn url_of(&self, target: &str) -> Zeroizing<String> {
        let path = if target.is_empty() { &self.path } else { self.path.trim_end_matches('/') };
        let query = match &self.query {
            Some(query) => [if target.contains('?') { "&" } else { "?" }, query],
            None => ["", ""],
        };
        Zeroizing::new([&self.origin, path, target, query[0], query[1]].concat())
    }

    pub(super) fn headers(&self) -> impl Iterator<Item = (&HeaderName, HeaderValue)> {
        self.headers.iter().filter_map(|(name, value)| {
            let mut value = HeaderValue::from_str(value).ok()?;
            value.set_sensitive(true);
            Some((name, value))
        })
    }

    pub(super) fn roots(&self) -> RootCerts {
        match self.authorities.as_slice() {
            [] => RootCerts::WebPki,
            own => RootCerts::Specific(Arc::new(own.to_vec())),
        }
    }

    /// Removes the credentials from a message, since some servers quote them. A quotation may have
    /// been cut off in the middle of one.
    pub(super) fn redact(&self, text: &str) -> String {
        let blot = |text: String, secret: &Zeroizing<String>| {
            let blot_end = |piece: &str| {
                let before = piece.strip_suffix(CUT)?;
                let mut starts =
                    (SHORTEST_SECRET..secret.len()).rev().filter_map(|end| secret.get(..end));
                Some([starts.find_map(|start| before.strip_suffix(start))?, BLOT, CUT].concat())
            };
            let text = text.replace(secret.as_str(), BLOT);
            let pieces = text.split_inclusive(CUT);
            pieces.map(|piece| blot_end(piece).unwrap_or_else(|| piece.to_owned())).collect()
        };
        self.secrets.iter().fold(text.to_owned(), blot)
    }
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.origin)
    }
}

debug_as_display!(Endpoint);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_are_limited_in_number_and_in_size() {
        let node = || "http://node".parse::<Endpoint>().unwrap();
        let add = |node: Endpoint, index| node.with_header(&format!("h{index}"), "v");
        assert!((0..NODE_HEADERS).try_fold(node(), add).is_ok());
        assert!((0..=NODE_HEADERS).try_fold(node(), add).is_err());
        assert!(node().with_header("h", &"v".repeat(NODE_HEADER_BYTES - 1)).is_ok());
        assert!(node().with_header("h", &"v".repeat(NODE_HEADER_BYTES)).is_err());
    }

    #[test]
    fn a_mistyped_port_is_not_the_default_one() {
        for url in ["http://node", "https://node:9047/key", "http://[::1]", "http://[::1]:4003"] {
            assert!(url.parse::<Endpoint>().is_ok(), "{url}");
        }
        for url in ["http://node:383910", "http://node:9o47", "http://:9047", "http://a:b@node:1"] {
            assert!(url.parse::<Endpoint>().is_err(), "{url}");
        }
    }

    #[test]
    fn the_path_and_the_query_stay_as_they_were_given() {
        let url_of =
            |url: &str, target| url.parse::<Endpoint>().unwrap().url_of(target).to_string();
        assert_eq!(url_of("http://n/zil/", ""), "http://n/zil/");
        assert_eq!(url_of("http://n/zil", ""), "http://n/zil");
        assert_eq!(url_of("http://n/adm/?key=k", "/api?id=1"), "http://n/adm/api?id=1&key=k");
        assert_eq!(url_of("http://n?key=k", ""), "http://n/?key=k");
    }

    #[test]
    fn only_clear_text_beyond_this_machine_exposes_credentials() {
        let exposes = |url: &str| {
            url.parse::<Endpoint>()
                .unwrap()
                .with_basic_auth("a", "b")
                .unwrap()
                .exposes_credentials()
        };
        assert!(exposes("http://node"));
        assert!(!["https://node", "http://127.0.0.1:1", "http://[::1]"].into_iter().any(exposes));
    }
}
