//! A message with its signature, and its document.

use super::{Form, Message, hash};
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::values::bytes::{strip_0x, to_0x_hex, to_hex, utf8};
use crate::values::json::{Fields, Hex, Json};
use crate::values::text::choose;

const FORMAT: u32 = 1;
const FORMS: [Form; 3] = [Form::Personal, Form::TypedData, Form::Native];

/// Zilliqa's wallets write `publicKey`.
#[rustfmt::skip]
const MEMBERS: [&str; 10] = [
    "format", "chain", "form", "address", "public_key", "publicKey", "message", "message_hex",
    "typed_data", "signature",
];

/// A message whose signature holds.
#[derive(Clone, Debug)]
pub struct SignedMessage {
    pub(super) message: Message,
    pub(super) signature: Vec<u8>,
}

impl SignedMessage {
    /// Reads a document, and checks its signature against its `address` or its `public_key`.
    ///
    /// # Errors
    /// When it is malformed, names no signer, or is not that signer's.
    pub fn verify(document: &Json) -> Result<Self> {
        let (chain, fields) = (AnyChain::of(document)?, Fields::open(document)?);
        fields.allow_only(MEMBERS.into_iter())?;
        if fields.get::<u32>("format")?.is_some_and(|format| format != FORMAT) {
            let problem = format!("this release reads format {FORMAT} only");
            return Err(Error::unsupported(problem, "upgrade coldsign").at("format"));
        }
        let (form, content) = content(&fields)?;
        let (rules, digest) = hash(chain, form, &content)?;
        let Hex(signature) = fields.require("signature")?;
        fields.at_most_one(&["public_key", "publicKey"])?;
        let key_name = if fields.has("publicKey") { "publicKey" } else { "public_key" };
        let named = fields.get_with(key_name, |text| chain.public_key(text))?;
        let address = fields.get::<&str>("address")?;
        let signer = match (form, named, address) {
            (Form::Native, Some(key), _) => {
                key.verify(form.scheme(), &digest, &signature).map(|()| key).at("signature")?
            }
            (Form::Native, None, _) => return Err(no_signer("public_key")),
            // An altered message still yields some key.
            (_, None, None) => return Err(no_signer("address")),
            _ => rules.recover(&digest, &signature).at("signature")?,
        };
        let message = Message::read(chain, form, &content, &signer)?;
        let is_signer = |text: &str| {
            strip_0x(text).eq_ignore_ascii_case(strip_0x(&message.address))
                || chain.account(text).ok() == message.review.from
        };
        if named.is_some_and(|key| key != signer) || !address.is_none_or(is_signer) {
            return Err(Error::bad_signature().at("signature"));
        }
        Ok(Self { message, signature })
    }

    /// The account that signed.
    pub fn address(&self) -> &str {
        &self.message.address
    }

    /// The signature is r, s and v, or only r and s in the native form.
    pub fn signature(&self) -> &[u8] {
        &self.signature
    }

    /// What was signed.
    pub fn message(&self) -> &Message {
        &self.message
    }

    /// The document that [`Self::verify`] reads.
    pub fn to_document(&self) -> Json {
        let Message { chain, form, content, public_key, address, .. } = &self.message;
        let content = match (form, utf8(content)) {
            (Form::TypedData, Ok(text)) if let Ok(json) = text.parse() => ("typed_data", json),
            (_, Ok(text)) => ("message", text.into()),
            (_, Err(_)) => ("message_hex", to_hex(content).into()),
        };
        let signature = self.signature.as_slice();
        let signature =
            if *form == Form::Native { to_hex(signature) } else { to_0x_hex(signature) };
        Json::object([
            ("format", FORMAT.into()),
            ("chain", chain.name().into()),
            ("form", form.name().into()),
            ("address", address.as_str().into()),
            ("public_key", chain.0.spell_public_key(public_key).into()),
            content,
            ("signature", signature.into()),
        ])
    }
}

fn content(fields: &Fields<'_>) -> Result<(Form, Vec<u8>)> {
    fields.at_most_one(&["message", "message_hex", "typed_data"])?;
    let stated = fields.get_with("form", |name| choose(name, &FORMS.map(|it| (it.name(), it))))?;
    let usual = if fields.has("publicKey") { Form::Native } else { Form::Personal };
    match (stated, fields.get::<&Json>("typed_data")?, fields.message()?) {
        (None | Some(Form::TypedData), Some(json), _) => {
            Ok((Form::TypedData, json.to_string().into_bytes()))
        }
        (None | Some(Form::Personal | Form::Native), _, Some(text)) => {
            Ok((stated.unwrap_or(usual), text))
        }
        (Some(Form::TypedData), ..) => Err(Error::missing("missing", "add it").at("typed_data")),
        _ => Err(Error::missing("missing", "add the text that was signed").at("message")),
    }
}

fn no_signer(field: &str) -> Error {
    Error::missing("nothing says who should have signed", "add it").at(field)
}
