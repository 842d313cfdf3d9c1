//! E-PASA: an account that carries its message, as in `1234-44["Hello"]:99dd` (node `UEPasa`).
//!
//! It may hold a password, so nothing here is `Debug`, and no error quotes the text.
//!
//! The brackets say who can read the message: `[]` anybody, `()` the recipient, `<>` the sender,
//! and `{content:password}` whoever knows the password. The content is quoted text, or `0x` and
//! hex. Text and passwords are printable ASCII. The checksum after the last colon is optional.

use core::str::FromStr;

use zeroize::Zeroizing;

use super::Address;
use crate::chains::pascalcoin::address::{self};
use crate::chains::pascalcoin::transaction::message::{self, Method};
use crate::prelude::*;
use crate::values::bytes::{from_hex, to_hex};
use crate::values::json::{FromJson, Json};

/// The characters that need a backslash in a text or a password.
const ESCAPED: &str = r#""():<>[]{}"#;

pub(crate) struct Epasa {
    pub account: Address,
    pub content: Option<Content>,
}

pub(crate) struct Content {
    pub method: Method,
    /// The bit of the type byte that says whether the content was text or hex.
    pub spelling: u8,
    pub bytes: Vec<u8>,
    pub password: Option<Zeroizing<String>>,
}

impl Epasa {
    /// The account alone. It refuses a message, which the caller would otherwise drop unnoticed.
    pub(crate) fn into_bare_account(self) -> Result<Address> {
        match self.content {
            None => Ok(self.account),
            Some(_) => Err(Error::unsupported("carries a message", "give the account alone")),
        }
    }
}

impl FromJson<'_> for Epasa {
    fn from_json(value: &Json) -> Result<Self> {
        address::spelling(value)?.parse()
    }
}

impl FromStr for Epasa {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (account, tail) =
            text.split_at(text.find(['[', '(', '<', '{', ':']).unwrap_or(text.len()));
        let (account, mut rest) = (account.parse()?, tail);
        let content = read_content(&mut rest)?;
        if !rest.is_empty() {
            let given = rest.strip_prefix(':').ok_or_else(misspelt)?;
            if given != checksum(account, &tail[..tail.len() - rest.len()]) {
                let problem = "the digits after the last colon are not its checksum";
                return Err(Error::checksum(problem, "copy it again, whole"));
            }
        }
        Ok(Self { account, content })
    }
}

fn checksum(account: Address, brackets: &str) -> String {
    let text = Zeroizing::new([&account.to_string(), brackets].concat());
    to_hex(&mur3::murmurhash3_x86_32(text.as_bytes(), 0).to_le_bytes()[..2])
}

fn misspelt() -> Error {
    let mend = r#"write 1234-44["text"] or 1234-44[0x00ff], or give `message` beside the account"#;
    Error::malformed("not an account with a message of text or hex", mend)
}

fn read_content(rest: &mut &str) -> Result<Option<Content>> {
    let (method, closing) = match rest.as_bytes().first() {
        Some(b'[') => (Method::Plain, ']'),
        Some(b'(') => (Method::Recipient, ')'),
        Some(b'<') => (Method::Sender, '>'),
        Some(b'{') => (Method::Password, ':'),
        _ => return Ok(None),
    };
    *rest = &rest[1..];
    let (spelling, bytes) = if let Some(quoted) = rest.strip_prefix('"') {
        *rest = quoted;
        let text = read_escaped(rest, '"')?;
        if text.ends_with('"') {
            return Err(misread("text that ends in a quote"));
        }
        *rest = rest.strip_prefix(closing).ok_or_else(misspelt)?;
        (message::ASCII, text.as_bytes().to_vec())
    } else {
        let digits = read_escaped(rest, closing)?;
        let bytes = from_hex(&digits).ok().filter(|_| digits.starts_with("0x"));
        (message::HEX, bytes.ok_or_else(misspelt)?)
    };
    if bytes.is_empty() {
        return Err(Error::malformed("its message is empty", "leave the brackets out"));
    }
    let password = (method == Method::Password).then(|| read_escaped(rest, '}')).transpose()?;
    Ok(Some(Content { method, spelling, bytes, password }))
}

/// Reads up to and past the first `end` that has no backslash.
fn read_escaped(rest: &mut &str, end: char) -> Result<Zeroizing<String>> {
    // The string has room for everything, so it never moves and leaves no copy of a password
    // behind.
    let mut text = Zeroizing::new(String::with_capacity(rest.len()));
    let mut characters = rest.chars();
    loop {
        match characters.next().ok_or_else(misspelt)? {
            '\\' => match characters.next() {
                Some(escaped) if ESCAPED.contains(escaped) => text.push(escaped),
                _ => return Err(misread("a backslash")),
            },
            last if last == end => break,
            plain @ ' '..='~' if !ESCAPED.contains(plain) => text.push(plain),
            _ => {
                let mend =
                    format!("use printable ASCII, with a backslash before each of {ESCAPED}");
                return Err(Error::malformed(
                    "its brackets hold a character that they may not",
                    mend,
                ));
            }
        }
    }
    *rest = characters.as_str();
    Ok(text)
}

fn misread(what: &str) -> Error {
    let mend = "give the account alone, and `message` beside it";
    Error::unsupported(format!("nodes can misread {what} between the brackets"), mend)
}
