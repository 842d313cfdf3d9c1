//! RFC 7512 URIs. An attribute that is not understood is refused, since ignoring it could pick
//! another key.

use core::str::FromStr;

use percent_encoding::percent_decode_str;

use crate::prelude::*;
use crate::values::text::{choose, not_one_of};

/// Which module, token and key are meant. An attribute that is left out matches anything.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Uri {
    pub module_path: String,
    pub token: Option<String>,
    pub serial: Option<String>,
    pub manufacturer: Option<String>,
    pub model: Option<String>,
    pub slot_id: Option<String>,
    pub object: Option<String>,
    pub id: Option<Vec<u8>>,
}

impl FromStr for Uri {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.strip_prefix("pkcs11:").ok_or_else(not_a_uri)?;
        let (path, query) = text.split_once('?').unwrap_or((text, ""));
        let (mut uri, mut seen) = (Self::default(), Vec::new());
        for attribute in path.split(';').chain(query.split('&')).filter(|part| !part.is_empty()) {
            let (name, value) = attribute.split_once('=').ok_or_else(not_a_uri)?;
            uri.set(name, percent_decode_str(value).collect())?;
            if seen.contains(&name) {
                return Err(
                    Error::new(ErrorKind::RepeatedField, "given twice", "keep one").at(name)
                );
            }
            seen.push(name);
        }
        if uri.module_path.is_empty() {
            let mend = "end the URI with ?module-path= and the path of the token's library";
            return Err(Error::missing("missing", mend).at("module-path"));
        }
        Ok(uri)
    }
}

impl Uri {
    fn set(&mut self, name: &str, value: Vec<u8>) -> Result<()> {
        let text = || String::from_utf8(value.clone()).map_err(|_| not_a_uri());
        // If a ; were typed for an &, a PIN would end up in the module's path, and so in an error.
        if name.starts_with("pin-") || value.windows(9).any(|part| part == b"pin-value") {
            let problem =
                "a PIN does not belong in the URI, which other users of the machine can see";
            return Err(Error::unsupported(problem, "give it apart").hinting(Setting::Password));
        }
        match name {
            "module-path" => self.module_path = text()?,
            "token" => self.token = Some(text()?),
            "serial" => self.serial = Some(text()?),
            "manufacturer" => self.manufacturer = Some(text()?),
            "model" => self.model = Some(text()?),
            "slot-id" => self.slot_id = Some(text()?),
            "object" => self.object = Some(text()?),
            "id" => self.id = Some(value),
            "type" => choose(&text()?, &[("private", ())]).at("type")?,
            _ => {
                let names = "module-path token serial manufacturer model slot-id object id type";
                return Err(not_one_of(name, names.split(' ')));
            }
        }
        Ok(())
    }
}

fn not_a_uri() -> Error {
    let mend = "write it as in pkcs11:token=NAME;object=LABEL?module-path=LIBRARY";
    Error::malformed("not a PKCS#11 URI", mend)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn attributes_are_decoded() {
        let uri = "pkcs11:token=cold%20room;id=%01%ff;type=private?module-path=/m.so".parse();
        let (token, id) = (Some("cold room".into()), Some(vec![1, 255]));
        assert_eq!(uri, Ok(Uri { module_path: "/m.so".into(), token, id, ..Uri::default() }));
    }

    #[test]
    fn what_is_unclear_is_refused_and_no_pin_is_echoed() {
        for text in [
            "pkcs11:token=a",
            "pkcs11:tokn=a?module-path=m",
            "pkcs11:token=a;token=b?module-path=m",
            "pkcs11:token=a?module-path=m&pin-value=4711",
            "pkcs11:token=a?module-path=m;pin-value=4711",
        ] {
            assert!(!text.parse::<Uri>().unwrap_err().to_string().contains("4711"));
        }
    }
}
