//! The end of a note: its JSON and its files, in clear or encrypted.

use alloc::collections::BTreeMap;

use sha2::{Digest, Sha256};

use super::{MESSAGE, MOST_LISTED};
use crate::chains::erachain::address::base58;
use crate::chains::erachain::transaction::wire::{LONGEST_SHORT, Source};
use crate::prelude::*;
use crate::values::bytes::{Reader, utf8};
use crate::values::json::{Fields, FromJson, Json};

/// Each pair is a member's name and the name that old notes use for it.
const TEXT: [&str; 2] = [MESSAGE, "Message"];
const TEMPLATE: [&str; 2] = ["TM", "Template"];
const PARAMETERS: [&str; 2] = ["PR", "Statement_Params"];
const HASHES: [&str; 2] = ["HS", "Hashes"];
const FILES: &str = "F";
/// These members ask to register the hashes of the message, the template, the hashes and the files.
const REGISTERS: [&str; 4] = ["MSU", "TMU", "HSU", "FU"];

#[derive(Clone, Debug)]
pub(crate) enum Content {
    Clear(Enclosures),
    Sealed {
        /// The content's key, encrypted to each recipient and then to the creator.
        secrets: Vec<Vec<u8>>,
        ciphertext: Vec<u8>,
    },
    Unread,
}

/// What a clear note holds beside its message.
#[derive(Clone, Debug, Default)]
pub(crate) struct Enclosures {
    /// The JSON exactly as it was written.
    pub json: String,
    pub template: Option<u64>,
    /// The template's parameters, as names and values. Even an empty list counts as public text.
    pub parameters: Option<Vec<(String, String)>>,
    /// Each hash in Base58, with its description.
    pub hashes: Vec<(String, String)>,
    pub files: Vec<File>,
    /// The parts whose hashes must be new to the chain, and how many each has.
    pub registered: Vec<(&'static str, usize)>,
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub name: String,
    pub is_compressed: bool,
    /// This field and the next describe the bytes as they are stored.
    pub size: usize,
    pub sha256: [u8; 32],
}

impl Content {
    /// Reads clear content. If all of it can be read, its text goes to `message`.
    pub(super) fn clear(bytes: &[u8], message: &mut String) -> Self {
        Enclosures::read(bytes).map_or(Self::Unread, |(text, enclosures)| {
            *message = text;
            Self::Clear(enclosures)
        })
    }

    pub(super) fn sealed(bytes: &[u8], recipients: usize) -> Self {
        let [0, rest @ ..] = bytes else { return Self::Unread };
        let mut reader = Reader::new(rest);
        let secret =
            |_| Some(reader.sized::<1>().ok().filter(|it| it.len() <= LONGEST_SHORT)?.to_vec());
        match (0..=recipients).map(secret).collect() {
            Some(secrets) => Self::Sealed { secrets, ciphertext: reader.rest().to_vec() },
            None => Self::Unread,
        }
    }
}

impl Enclosures {
    fn read(bytes: &[u8]) -> Option<(String, Self)> {
        if matches!(bytes, [] | [0, 0, 0, 0]) {
            return Some(Default::default());
        }
        let mut reader = Reader::new(bytes);
        let text = reader.sized::<4>().and_then(utf8).ok()?;
        let json: Json = text.parse().ok()?;
        let fields = Fields::open(&json).ok()?;
        let names = [TEXT, TEMPLATE, PARAMETERS, HASHES].into_iter().flatten();
        fields.allow_only(names.chain([FILES]).chain(REGISTERS)).ok()?;

        let message: String = either(&json, TEXT, FromJson::from_json).ok()?.unwrap_or_default();
        let template = either(&json, TEMPLATE, u64::from_json).ok()?.filter(|key| *key != 0);
        let parameters = either(&json, PARAMETERS, texts).ok()?;
        let hashes = either(&json, HASHES, texts).ok()?.unwrap_or_default();
        hashes.iter().try_for_each(|(hash, _)| base58::decode::<32>(hash).map(drop)).ok()?;
        let files = json.get(FILES).map_or(Some(Vec::new()), |list| files(list, &mut reader))?;
        reader.finish().ok()?;
        let lengths = [parameters.as_ref().map_or(0, Vec::len), hashes.len(), files.len()];
        if lengths.iter().any(|length| *length > MOST_LISTED) {
            return None;
        }

        let counts = [
            ("message", usize::from(!message.is_empty())),
            ("template", template.iter().len()),
            ("hashes", hashes.len()),
            ("files", files.len()),
        ];
        // The node looks only at whether the member is there, so `false` counts too.
        let asked = REGISTERS.iter().zip(counts).filter(|(name, _)| json.get(name).is_some());
        let registered = asked.map(|(_, part)| part).filter(|(_, count)| *count > 0).collect();
        Some((message, Self { json: text.into(), template, parameters, hashes, files, registered }))
    }
}

/// Reads a member that may have either of two names. It refuses both at once, since readers could
/// pick different ones.
fn either<'a, T>(
    json: &'a Json,
    names: [&str; 2],
    read: impl FnOnce(&'a Json) -> Result<T>,
) -> Result<Option<T>> {
    let fields = Fields::open(json)?;
    Fields::open(json)?.strict("").at_most_one(&names)?;
    fields.get_with(if fields.has(names[0]) { names[0] } else { names[1] }, read)
}

fn texts(object: &Json) -> Result<Vec<(String, String)>> {
    let members = Fields::open(object)?.members().iter();
    members.map(|(name, value)| Ok((name.to_string(), String::from_json(value)?))).collect()
}

/// Old notes have an object whose members are named by their places, and may quote every value.
fn files(list: &Json, reader: &mut Reader<'_>) -> Option<Vec<File>> {
    let entries: Vec<&Json> = match list {
        Json::Object(members) => {
            let named: BTreeMap<&str, &Json> =
                members.iter().map(|(name, entry)| (&**name, entry)).collect();
            let at = |place: usize| named.get(place.to_string().as_str()).copied();
            (0..members.len()).map(at).collect::<Option<_>>()?
        }
        other => other.as_array()?.iter().collect(),
    };
    entries.into_iter().map(|entry| file(entry, reader).ok()).collect()
}

fn file(entry: &Json, reader: &mut Reader<'_>) -> Result<File> {
    let fields = Fields::open(entry)?;
    fields.allow_only(["FN", "ZP", "SZ"].into_iter())?;
    let is_compressed = fields.require_with("ZP", |flag: &Json| match flag.as_str() {
        Some(word @ ("true" | "false")) => Ok(word == "true"),
        _ => bool::from_json(flag),
    })?;
    let size = fields.require("SZ")?;
    let sha256 = Sha256::digest(reader.take(size)?).into();
    Ok(File { name: fields.require("FN")?, is_compressed, size, sha256 })
}
