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

fn after_advice(hint: Option<&Hint>) -> String {
    match hint {
        None => String::new(),
        Some(Hint { setting, value: None }) => format!(" (`{}`)", flag(*setting)),
        Some(Hint { setting, value: Some(value) }) => {
            format!(" (`{} {}`)", flag(*setting), Escaped(value))
        }
    }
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
