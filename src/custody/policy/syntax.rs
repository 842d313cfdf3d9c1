//! From TOML to [`Json`], so that a policy is read, and its errors placed, as a request's are.

use toml::de::{DeTable, DeValue};

use super::Policy;
use crate::prelude::*;
use crate::values::json::Json;
use crate::values::limits::MIB;
use crate::values::text::echo;

/// How many lists and tables may lie inside each other. The deepest valid policy has seven.
const DEPTH: usize = 8;

pub(super) fn read(text: &str) -> Result<Json> {
    if text.len() > Policy::MAX_BYTES {
        let problem = format!("the policy is larger than {} MiB", Policy::MAX_BYTES / MIB);
        return Err(Error::too_large(problem, "check that it is the right file"));
    }
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let table = DeTable::parse(text).map_err(|error| not_toml(text, &error))?;
    convert(&DeValue::Table(table.into_inner()), DEPTH)
}

/// Leaves out the line that `toml` would quote, as the file may be a key given by mistake.
fn not_toml(text: &str, error: &toml::de::Error) -> Error {
    let place = error.span().and_then(|span| text.get(..span.start)).map(|before| {
        let line = before.rsplit('\n').next().unwrap_or_default();
        format!(" at line {}, column {}", before.split('\n').count(), line.chars().count() + 1)
    });
    Error::malformed(
        format!("the policy is not valid TOML{}: {}", place.unwrap_or_default(), error.message()),
        "check that this is the right file, and its quotes and brackets",
    )
}

fn convert(value: &DeValue<'_>, depth_left: usize) -> Result<Json> {
    let inside = || {
        depth_left.checked_sub(1).ok_or_else(|| {
            let problem = format!("lists and tables are nested more than {DEPTH} deep");
            Error::too_large(problem, "no policy needs that")
        })
    };
    match value {
        DeValue::String(text) => Ok(text.as_ref().into()),
        DeValue::Boolean(value) => Ok((*value).into()),
        DeValue::Integer(integer) => i64::from_str_radix(integer.as_str(), integer.radix())
            .map(Json::from)
            .map_err(|_| Error::out_of_range("too large for TOML", "put it in quotes")),
        DeValue::Float(_) | DeValue::Datetime(_) => {
            Err(Error::malformed("not a string", "put it in quotes, with its unit if it has one"))
        }
        DeValue::Array(items) => {
            let (depth_left, items) = (inside()?, items.iter().enumerate());
            let items = items.map(|(i, item)| convert(item.get_ref(), depth_left).at_index(i));
            items.collect::<Result<_>>().map(Json::Array)
        }
        DeValue::Table(table) => {
            let depth_left = inside()?;
            let members = table.iter().map(|(key, value)| {
                let key: &str = key.get_ref();
                Ok((key.to_owned().into(), convert(value.get_ref(), depth_left).at(echo(key))?))
            });
            members.collect::<Result<_>>().map(Json::Object)
        }
    }
}
