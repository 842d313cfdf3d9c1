//! A contract's JSON ABI.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use core::str::FromStr;

use serde_json::value::RawValue;

use crate::prelude::*;
use crate::values::bytes::from_hex;
use crate::values::json::{Fields, Json, each};
use crate::values::limits::{ABI_BYTES, ABI_ITEMS, ABI_LIST_BYTES, ABI_NAME_BYTES, within};
use crate::values::text::not_one_of;

/// The names that a contract's author gave its functions, their arguments and its errors.
///
/// It parses from a JSON ABI, or from an artifact of Hardhat or Foundry. Nothing signs these names,
/// so a review marks them, and shows them only for bytes that they encode to exactly.
#[derive(Clone, Debug)]
pub struct Abi(Arc<Interface>);

#[derive(Debug)]
struct Interface {
    items: Vec<AbiItem>,
    /// An artifact's creation code.
    code: Option<Vec<u8>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AbiRole {
    Function,
    Constructor,
    Error,
}

#[derive(Debug)]
pub(crate) struct AbiItem {
    pub role: AbiRole,
    /// The signature, such as `pay(address[],uint256)`. Nothing has checked its types.
    pub signature: String,
    pub inputs: Vec<AbiParameter>,
    #[cfg(feature = "online")]
    pub outputs: Vec<AbiParameter>,
}

#[derive(Debug)]
pub(crate) struct AbiParameter {
    /// The parameter's name, which may be empty.
    pub name: String,
    /// The type, as it is written in a signature.
    pub kind: String,
}

impl AbiParameter {
    /// Writes the parameters' types between brackets.
    pub(crate) fn tuple(all: &[Self]) -> String {
        format!("({})", all.iter().map(|it| it.kind.as_str()).collect::<Vec<_>>().join(","))
    }
}

impl Abi {
    pub(crate) fn items(&self, role: AbiRole) -> impl Iterator<Item = &AbiItem> {
        self.0.items.iter().filter(move |item| item.role == role)
    }

    /// The whole signature, for a request's `function` that may be a bare name.
    pub(crate) fn signature<'a>(&'a self, function: &'a str) -> Result<&'a str> {
        if function.contains('(') {
            return Ok(function);
        }
        let callable = || self.0.items.iter().filter(|item| item.role != AbiRole::Error);
        let signatures = || callable().map(|item| item.signature.as_str());
        let name_in = |signature: &'a str| signature.split('(').next().unwrap_or_default();
        let error = match *signatures().filter(|it| name_in(it) == function).collect::<Vec<_>>() {
            [only] => return Ok(only),
            [] => not_one_of(function, signatures().map(name_in)),
            ref several => {
                let mend = format!("give one of: {}", several.join(", "));
                Error::conflict("the ABI has several of that name", mend)
            }
        };
        Err(error.at("function"))
    }

    pub(crate) fn code(&self) -> Option<&[u8]> {
        self.0.code.as_deref()
    }
}

impl FromStr for Abi {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if cfg!(not(feature = "abi")) {
            return Err(Error::needs_feature("reading an ABI", "abi"));
        }
        within(text.len(), 0..=ABI_BYTES, "bytes")?;
        // An artifact's syntax tree nests deeper than our JSON may, so only two members are read.
        let artifact = serde_json::from_str::<BTreeMap<String, &RawValue>>(text).ok();
        let member = |name: &str| Some(artifact.as_ref()?.get(name)?.get());
        let list = match (&artifact, member("abi")) {
            (None, _) => list(text)?,
            (_, Some(text)) => list(text).at("abi")?,
            (_, None) => {
                let mend = "give a JSON ABI, or an artifact of Hardhat or Foundry";
                return Err(Error::missing("missing", mend).at("abi"));
            }
        };
        let items = each(&list, item)?.into_iter().flatten().collect();
        Ok(Self(Arc::new(Interface { items, code: member("bytecode").and_then(code) })))
    }
}

fn list(text: &str) -> Result<Json> {
    within(text.len(), 0..=ABI_LIST_BYTES, "bytes")?;
    let list: Json = text.parse()?;
    within(list.as_array().map_or(0, <[Json]>::len), 0..=ABI_ITEMS, "items")?;
    Ok(list)
}

/// Hardhat gives hex, and Foundry an object with it. Code that is not yet linked is not hex.
fn code(member: &str) -> Option<Vec<u8>> {
    let json: Json = member.parse().ok()?;
    from_hex(json.get("object").unwrap_or(&json).as_str()?).ok().filter(|code| !code.is_empty())
}

fn item(json: &Json) -> Result<Option<AbiItem>> {
    let fields = Fields::open(json)?;
    let (role, name) = match fields.get("type")?.unwrap_or("function") {
        "function" => (AbiRole::Function, fields.require("name")?),
        "error" => (AbiRole::Error, fields.require("name")?),
        "constructor" => (AbiRole::Constructor, "constructor"),
        _ => return Ok(None),
    };
    let inputs = parameters(&fields, "inputs")?;
    Ok(Some(AbiItem {
        role,
        signature: [name, &AbiParameter::tuple(&inputs)].concat(),
        inputs,
        #[cfg(feature = "online")]
        outputs: parameters(&fields, "outputs")?,
    }))
}

fn parameters(fields: &Fields<'_>, name: &str) -> Result<Vec<AbiParameter>> {
    let parameter = |json| {
        let fields = Fields::open(json)?;
        let kind: &str = fields.require("type")?;
        // It would stand for several values, and every later name would go to the wrong one.
        if kind.contains(',') {
            let fix = "give one type, or a tuple with `components`";
            return Err(Error::malformed("holds a comma", fix).at("type"));
        }
        let kind = match kind.strip_prefix("tuple") {
            Some(dimensions) => {
                AbiParameter::tuple(&parameters(&fields, "components")?) + dimensions
            }
            None => kind.to_owned(),
        };
        let name: String = fields.get_or_default("name")?;
        within(name.len(), 0..=ABI_NAME_BYTES, "bytes").at("name")?;
        Ok(AbiParameter { name, kind })
    };
    Ok(fields.get_with(name, |list| each(list, parameter))?.unwrap_or_default())
}
