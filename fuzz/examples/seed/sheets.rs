//! Seeds for `rows` and `cells`.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use coldsign::{AnyChain, Json};
use coldsign_fuzz::{ODS, SEPARATOR, XLSX, sign_cells};
use zip::ZipArchive;

use crate::{add, files_under, project};

fn unpacked(file: &Path, members: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipArchive::new(File::open(file).unwrap()).unwrap();
    let read = |(name, usual): &(&str, &str)| {
        let Ok(mut member) = archive.by_name(name) else { return usual.as_bytes().to_vec() };
        let mut bytes = Vec::new();
        member.read_to_end(&mut bytes).unwrap();
        bytes
    };
    members.iter().map(read).collect::<Vec<_>>().join(&SEPARATOR[..])
}

/// The smallest workbooks that pay `to`, with the amount as a number and its unit beside it.
fn add_workbooks(choice: u8, to: &str, amount: &str) {
    let (number, unit) = amount.split_once(' ').unwrap_or((amount, ""));
    let heading = if unit.is_empty() { "amount".to_owned() } else { format!("amount ({unit})") };
    let text = |at, text| format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#);
    let xlsx = format!(
        r#"<worksheet><sheetData><row r="1">{}{}</row><row r="2">{}<c r="B2"><f>1+1</f><v>{number}</v></c></row></sheetData></worksheet>"#,
        text("A1", "to"),
        text("B1", &heading),
        text("A2", to),
    );
    let text = |text| {
        format!(
            r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#
        )
    };
    let ods = format!(
        r#"<office:spreadsheet><table:table table:name="Pay"><table:table-row>{}{}</table:table-row><table:table-row table:number-rows-repeated="1">{}<table:table-cell office:value-type="float" office:value="{number}"/></table:table-row></table:table></office:spreadsheet>"#,
        text("to"),
        text(&heading),
        text(to),
    );
    for (form, xml) in [(0, xlsx), (1, ods)] {
        let signed = sign_cells(&[&[choice, form], xml.as_bytes()].concat());
        assert_eq!(signed, 1, "the seed does not reach a signature: {xml}");
        add("cells", &[choice, form], xml);
    }
}

pub fn add_all() {
    let fixtures = ["rows", "sheets"].map(|it| files_under(&project("tests/fixtures").join(it)));
    for (choice, &chain) in (0..).zip(AnyChain::all()) {
        let example = chain.example_request("transfer").unwrap();
        let [to, amount] =
            ["to", "amount"].map(|name| example.get(name).and_then(Json::as_str).unwrap());
        add(
            "rows",
            &[choice],
            format!("sep=;\nPayouts\n\nTo;Amount\n{to};\"{amount}\"\n{to};1 00{amount}\n"),
        );
        add("rows", &[choice], format!("reference,to,amount\norder 1,{to},{amount}\n"));
        add("rows", &[choice], format!("{{\"to\":\"{to}\",\"amount\":\"{amount}\"}}\n"));
        add_workbooks(choice, to, amount);
        for file in fixtures.iter().flatten() {
            match file.extension().and_then(|it| it.to_str()) {
                Some("xlsx") => add("cells", &[choice, 0], unpacked(file, &XLSX[..3])),
                Some("ods") => add("cells", &[choice, 1], unpacked(file, &ODS[..1])),
                Some("xls") => add("cells", &[choice, 2], fs::read(file).unwrap()),
                _ => add("rows", &[choice], fs::read(file).unwrap()),
            }
        }
    }
}
