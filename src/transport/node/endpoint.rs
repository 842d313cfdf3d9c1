//! Where a node is, and what it takes to be let in.

use alloc::sync::Arc;
use core::fmt;
use core::str::FromStr;

use base64::prelude::{BASE64_STANDARD, Engine};
use ureq::http::uri::Authority;
use ureq::http::{HeaderName, HeaderValue, Uri};
use ureq::tls::{Certificate, PemItem, RootCerts, parse_pem};
use zeroize::Zeroizing;

use crate::prelude::*;
use crate::values::text::debug_as_display;

/// A shorter text would be found in a message by chance.
const SHORTEST_SECRET: usize = 4;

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
    /// What a node might quote back, and no message may repeat.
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
        let values = values.filter_map(|pair| pair.rsplit('=').next());
        // A word of a path, such as `api`, is no token.
        let tokens = uri.path().split('/').filter(|segment| segment.len() >= 16);
        Ok(Self {
            origin: format!("{scheme}://{host}"),
            path: owned(uri.path()),
            query: uri.query().map(owned),
            headers: Vec::new(),
            secrets: values.chain(tokens).map(owned).collect(),
            authorities: Vec::new(),
        })
    }
}

/// `ureq` takes a port that it cannot read for the scheme's default, which the user did not name.
fn is_host_and_port(authority: &Authority) -> bool {
    let (whole, host) = (authority.as_str(), authority.host());
    !host.is_empty() && !whole.contains('@') && (whole == host || authority.port_u16().is_some())
}

impl Endpoint {
    /// Sends HTTP's basic authentication with each call.
    ///
    /// # Errors
    /// When `user` has a colon, which that scheme cannot carry.
    pub fn with_basic_auth(mut self, user: &str, password: &str) -> Result<Self> {
        if user.contains(':') {
            return Err(Error::malformed("has a colon", "give the name alone").at("user"));
        }
        let pair = Zeroizing::new([user, ":", password].concat());
        let encoded = Zeroizing::new(BASE64_STANDARD.encode(pair.as_bytes()));
        self.secrets.push(Zeroizing::new(password.to_owned()));
        self.with_header("Authorization", &Zeroizing::new(["Basic ", &encoded].concat()))
    }

    /// Sends a header with each call, such as an API key. Its value is treated as a secret.
    ///
    /// # Errors
    /// When the name or the value cannot be sent in a header, or the header is one that coldsign
    /// sets itself.
    pub fn with_header(mut self, name: &str, value: &str) -> Result<Self> {
        let is_ours = |name: &HeaderName| {
            ["content-length", "content-type", "transfer-encoding"].contains(&name.as_str())
        };
        let name = HeaderName::from_str(name).ok().filter(|name| !is_ours(name));
        let name = name.filter(|_| HeaderValue::from_str(value).is_ok()).ok_or_else(|| {
            let mend = "give a header's name, and a value of one line";
            Error::malformed("cannot be sent as a header", mend).at("headers")
        })?;
        // The last word is the token of `Bearer TOKEN`.
        self.secrets.extend(value.rsplit(' ').next().map(|word| Zeroizing::new(word.to_owned())));
        self.headers.retain(|(known, _)| *known != name);
        self.headers.push((name, Zeroizing::new(value.to_owned())));
        Ok(self)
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

    /// Whether credentials would cross a network in clear.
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

    /// Blots its credentials out of a reply that refuses, since some servers quote them.
    pub(super) fn redact(&self, text: &str) -> String {
        let secrets = self.secrets.iter().filter(|secret| secret.len() >= SHORTEST_SECRET);
        secrets.fold(text.to_owned(), |text, secret| text.replace(secret.as_str(), "(secret)"))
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
