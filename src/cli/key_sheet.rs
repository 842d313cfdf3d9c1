//! What the key commands print of a key.

use super::output::Output;
use super::terminal;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
use crate::transaction::review::Sheet;
use crate::values::json::Json;

/// Prints one key's description, or a list of them. A person is told what each address is for.
pub(super) fn print(output: &mut Output, chain: AnyChain, json: &Json) -> Result<()> {
    let addresses = chain.0.shown_addresses();
    if !output.is_for_people() {
        // A reader would assume that the member called `address` is the one to receive on.
        if let Some(receiving) = addresses.first().filter(|first| first.member != "address") {
            terminal::note(format_args!("note: receive on `{}` alone", receiving.member));
        }
        return output.json(json);
    }
    let mut sheet = Sheet::default();
    for description in json.as_array().unwrap_or(core::slice::from_ref(json)) {
        let Json::Object(members) = description else { continue };
        let label = |name: &str| name.replace('_', " ");
        sheet.gap();
        for (name, value) in members {
            if addresses.iter().all(|shown| shown.member != name) {
                sheet.row(&label(name), value.as_str().unwrap_or("none"));
            }
        }
        for (index, shown) in addresses.iter().enumerate() {
            let address = description.get(shown.member).and_then(Json::as_str).unwrap_or("none");
            let row = if index == 0 { Sheet::stress } else { Sheet::row };
            sheet.gap();
            row(&mut sheet, &label(shown.member), address);
            sheet.phrases("", shown.advice.split(' '), false);
        }
    }
    output.sheet(&sheet)
}
