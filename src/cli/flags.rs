//! The library names a setting, and the command shows it as its flag.

use crate::prelude::*;
use crate::values::setting::{Hint, Warning};
use crate::values::text::Escaped;

fn flag(setting: Setting) -> String {
    let name = setting.name().replace('_', "-");
    match setting {
        // A secret is never an argument, so these name a file.
        Setting::Password | Setting::Passphrase | Setting::PayloadPassword => {
            format!("--{name}-file")
        }
        _ => format!("--{name}"),
    }
}

fn as_typed(Hint { setting, value, beside }: &Hint) -> String {
    let value = value.iter().map(|value| Escaped(value).to_string());
    let words = [flag(*setting)].into_iter().chain(value).chain(beside.iter().map(as_typed));
    words.collect::<Vec<_>>().join(" ")
}

fn after_advice(hint: Option<&Hint>) -> String {
    hint.map(|hint| format!(" (`{}`)", as_typed(hint))).unwrap_or_default()
}

pub(super) fn error(error: &Error) -> String {
    let advice = after_advice(error.hint());
    match error.setting_at_fault() {
        Some(setting) => format!("{}{advice}", error.clone().blame(flag(setting))),
        None => format!("{error}{advice}"),
    }
}

pub(super) fn warning(warning: &Warning) -> String {
    format!("{warning}{}", after_advice(warning.hint.as_ref()))
}
