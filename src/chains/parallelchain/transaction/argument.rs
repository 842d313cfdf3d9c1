//! The arguments of a call, from Rust values or in the format of `pchain_client` (cli
//! `src/parser.rs`).
//!
//! A request's type is a scalar `P`, `Vec<P>`, `Option<P>`, `Vec<Vec<P>>`, `Option<Vec<P>>` or
//! `Vec<Option<P>>`; or `[u8;32]`, `[u8;64]` or an `Option` of either. Its value is a string that
//! holds JSON, with `null` for `None`. The value of `Custom` is a list of a struct's fields, and
//! that of `Vec<Custom>` is a list of items. Spaces in a type are ignored.
//!
//! An absent or empty `arguments` is signed as `None`, and an empty `arguments_hex` as an empty
//! list.

use core::any::type_name;
use core::str::FromStr;

use crate::chains::parallelchain::Address;
use crate::prelude::*;
use crate::transaction::request::{Field, Kind};
use crate::values::json::{Fields, FromJson, Hex, Json, each};

/// One argument of a contract's method, in Borsh.
///
/// It converts from integers, `bool`, `&str`, byte arrays, an [`Address`], and an `Option` of
/// those. The type is not signed: only the contract knows which one it expects.
///
/// ```
/// use coldsign::parallelchain::Argument;
///
/// let order = Argument::structure([7_u16.into(), Argument::list([Some(true), None])]);
/// assert_eq!(order, Argument::from_encoded(vec![7, 0, 2, 0, 0, 0, 1, 1, 0]));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Argument(pub(crate) Vec<u8>);

impl Argument {
    /// An argument that is already encoded in Borsh.
    pub fn from_encoded(bytes: Vec<u8>) -> Self {
        Self(bytes)
    }

    /// A `Vec`.
    pub fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        let items: Vec<Self> = items.into_iter().map(Into::into).collect();
        Self::structure([Self::count(items.len())].into_iter().chain(items))
    }

    /// A struct or a tuple, from its fields in order.
    pub fn structure(fields: impl IntoIterator<Item = Self>) -> Self {
        Self(fields.into_iter().flat_map(|field| field.0).collect())
    }

    /// Encodes a length. One that overflows is far too long for a transaction, which then refuses
    /// it.
    fn count(items: usize) -> Self {
        u32::try_from(items).unwrap_or(u32::MAX).into()
    }
}

macro_rules! argument_from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Argument {
            fn from(value: $integer) -> Self {
                value.to_le_bytes().into()
            }
        }
    )*};
}

argument_from_integers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);

impl From<bool> for Argument {
    fn from(value: bool) -> Self {
        u8::from(value).into()
    }
}

impl From<&str> for Argument {
    fn from(text: &str) -> Self {
        Self::structure([Self::count(text.len()), Self(text.into())])
    }
}

impl<const N: usize> From<[u8; N]> for Argument {
    fn from(bytes: [u8; N]) -> Self {
        Self(bytes.into())
    }
}

impl From<Address> for Argument {
    fn from(address: Address) -> Self {
        address.0.into()
    }
}

impl<T: Into<Self>> From<Option<T>> for Argument {
    fn from(option: Option<T>) -> Self {
        Self::structure([option.is_some().into()].into_iter().chain(option.map(Into::into)))
    }
}

#[rustfmt::skip]
pub(crate) const FIELDS: &[&[Field]] = &[&[
    Field::required("argument_type", Kind::Token, "its Rust type, or Custom for a struct", r#""u64""#),
    Field::required("argument_value", Kind::Any, "a string that holds JSON; for Custom, a list of arguments", r#""5""#),
]];

/// The `arguments` or `arguments_hex` of a call.
pub(crate) fn read_all(call: &Fields<'_>) -> Result<Option<Vec<Argument>>> {
    call.at_most_one(&["arguments", "arguments_hex"])?;
    let typed = call.get::<Vec<Argument>>("arguments")?.filter(|list| !list.is_empty());
    let encoded = |list: Vec<Hex>| list.into_iter().map(|Hex(bytes)| Argument(bytes)).collect();
    Ok(typed.or(call.get("arguments_hex")?.map(encoded)))
}

impl FromJson<'_> for Argument {
    fn from_json(object: &Json) -> Result<Self> {
        let fields = Fields::object(object, FIELDS)?;
        let name = fields.require::<&str>("argument_type")?.replace(' ', "");
        match name.as_str() {
            "Custom" => fields.require::<Vec<Self>>("argument_value").map(Self::structure),
            "Vec<Custom>" => fields.require::<Vec<Self>>("argument_value").map(Self::list),
            name => {
                let (layers, read) = parse_type(name).at("argument_type")?;
                fields.require_with("argument_value", |text| encode(layers, read, &inner(text)?))
            }
        }
    }
}

#[derive(Clone, Copy)]
enum Layer {
    List,
    Optional,
}

type ReadScalar = fn(&Json) -> Result<Argument>;

/// The containers that may hold a scalar. A byte array can use only the first two.
const SHAPES: [(&str, &str, &[Layer]); 6] = [
    ("", "", &[]),
    ("Option<", ">", &[Layer::Optional]),
    ("Vec<", ">", &[Layer::List]),
    ("Vec<Vec<", ">>", &[Layer::List, Layer::List]),
    ("Option<Vec<", ">>", &[Layer::Optional, Layer::List]),
    ("Vec<Option<", ">>", &[Layer::List, Layer::Optional]),
];

fn parse_type(name: &str) -> Result<(&'static [Layer], ReadScalar)> {
    let found = SHAPES.into_iter().find_map(|(before, after, layers)| {
        let read: ReadScalar = match (name.strip_prefix(before)?.strip_suffix(after)?, layers) {
            ("u8", _) => integer::<u8>,
            ("u16", _) => integer::<u16>,
            ("u32", _) => integer::<u32>,
            ("u64", _) => integer::<u64>,
            ("u128", _) => integer::<u128>,
            ("i8", _) => integer::<i8>,
            ("i16", _) => integer::<i16>,
            ("i32", _) => integer::<i32>,
            ("i64", _) => integer::<i64>,
            ("i128", _) => integer::<i128>,
            ("bool", _) => |value| bool::from_json(value).map(Argument::from),
            ("String", _) => |value| value.as_str().map(Argument::from).ok_or_else(not_json),
            ("[u8;32]", [] | [Layer::Optional]) => byte_array::<32>,
            ("[u8;64]", [] | [Layer::Optional]) => byte_array::<64>,
            _ => return None,
        };
        Some((layers, read))
    });
    found.ok_or_else(|| {
        let mend = "give u8 to u128, i8 to i128, bool or String, alone or in a Vec or an Option; \
                    [u8;32], [u8;64] or Custom; or use `arguments_hex`";
        Error::unsupported("not a type that `pchain_client` takes", mend)
    })
}

/// The JSON inside a string.
fn inner(value: &Json) -> Result<Json> {
    value.as_str().ok_or_else(not_json)?.parse().map_err(|error: Error| {
        if error.kind() == ErrorKind::TooLarge { error } else { not_json() }
    })
}

fn not_json() -> Error {
    let mend = r#"write it as in "5", "true", "[1, 2]" or, for a String, "\"text\"""#;
    Error::malformed("not a string that holds JSON of that type", mend)
}

fn encode(layers: &[Layer], read: ReadScalar, value: &Json) -> Result<Argument> {
    match layers {
        [] => read(value),
        [Layer::List, rest @ ..] => {
            each(value, |item| encode(rest, read, item)).map(Argument::list)
        }
        [Layer::Optional, rest @ ..] => {
            let present = (*value != Json::Null).then(|| encode(rest, read, value));
            present.transpose().map(Argument::from)
        }
    }
}

fn integer<T: FromStr + Into<Argument>>(value: &Json) -> Result<Argument> {
    let parsed = match value {
        Json::Number(number) => number.as_str().parse::<T>().ok(),
        _ => None,
    };
    parsed.map(Into::into).ok_or_else(|| {
        let problem = format!("does not fit {}", type_name::<T>());
        Error::malformed(problem, "give a whole number in its range, with no inner quotes")
    })
}

fn byte_array<const N: usize>(value: &Json) -> Result<Argument> {
    let bytes = each(value, integer::<u8>)?;
    if bytes.len() != N {
        return Err(Error::malformed(format!("has {} numbers", bytes.len()), format!("give {N}")));
    }
    Ok(Argument::structure(bytes))
}
