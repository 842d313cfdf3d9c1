//! Layouts that other payout tools export, read with no edit.

use coldsign::batch::{Dialect, Rows, Template};
use serde_json::json;

use super::{A, B, sheet, template};
use crate::support::{Desk, example};

#[test]
fn the_options_that_a_refusal_prints_read_the_file() {
    let desk = Desk::new();
    let made = |rows: String| (rows.into_bytes(), ["1.5", "20"]);
    for (rows, amounts) in [
        (sheet("receiver.csv"), ["0.5", "2"]),
        (sheet("no-header.csv"), ["3.25", "2.5"]),
        (sheet("currency-column.csv"), ["120.2", "400"]),
        made(format!(
            "token_type,token_address,receiver,amount,id\nnative,,{A},1.5,\nnative,,{B},20,"
        )),
        made(format!("Recipient,Wallet (ERC20),Sum,Memo\nAda,{A},1.5,rent\nBob,{B},20,")),
        made(format!("Address,Coin,Amount\n{A},ＱＫＣ,1.5\n{B},qkc,20")),
        made(format!("Empfänger;Betrag\n{A};1,5\n{B};20")),
        made(format!("{A}, 1.5\n{B}, 20")),
        made(format!("{A} 1,5\n   \n  {B}   20 \n")),
        made(format!("{A}=1.5\n{B} = 20")),
        made(format!("{A} 1.5 QKC\n{B} 20 qkc")),
        made(format!("Ada Lovelace,1.5,{A}\nBob,20,{B}")),
    ] {
        let refusal = desk.batch(&template(), &rows, "").refused("--column to=").stderr;
        let options = refusal.rsplit('`').nth(1).unwrap();
        let run = desk.shell(&format!(
            "coldsign batch rows --template template.json --key quarkchain.key --yes {options}"
        ));
        assert!(!run.stderr.contains("WARNING"), "{}", run.stderr);
        assert_eq!(run.unnumbered(), desk.payments(&amounts), "{refusal}");
    }
}

#[test]
fn the_advice_keeps_an_invoice_number_and_not_a_running_one() {
    let rows = format!("ID,Invoice No,to,amount\n1,INV-7,{A},1 QKC");
    Desk::new()
        .batch(&template(), rows, "")
        .refused(r#"`--ignore-column "ID" --column reference="Invoice No"`"#);
}

#[test]
fn amounts_under_a_heading_in_dollars_are_pointed_out() {
    for (heading, expected) in [("Amount USD", true), ("sum_eur", true), ("Audited sum", false)] {
        let rows = format!("to,{heading}\n{A},5");
        let run = Desk::new().batch(&template(), rows, "--column amount=B --unit QKC").done();
        assert_eq!(run.stderr.contains("WARNING"), expected, "{}", run.stderr);
    }
}

#[test]
fn a_bare_list_is_a_recipient_and_an_amount() {
    let desk = Desk::new();
    let run = desk.batch(&template(), sheet("no-header.csv"), "--no-header --unit QKC");
    assert_eq!(run.unnumbered(), desk.payments(&["3.25", "2.5"]));
    desk.batch(&template(), sheet("no-header.csv"), "--no-header").refused("`--unit QKC`");
}

#[test]
fn no_row_is_lost_or_paid_in_another_currency() {
    let desk = Desk::new();
    let letters = "--column to=A --column amount=B --unit QKC";
    let currency = "--column unit=Currency";
    for (rows, options, words) in [
        (format!("{A},1\n{B},2"), letters, "--no-header"),
        (format!("0x2b7,1,payment\n{B},2,"), letters, "cell A1 is a value"),
        (format!("to,amount\n{A},1"), "--no-header --unit QKC", "row 1, `"),
        (format!("{A} 1 500"), "--no-header --unit QKC", "a space may have split"),
        (format!("{A},1,500"), "--no-header --unit QKC", "a comma may have split"),
        (format!("Address,Wallet,amount\n{A},{B},1 QKC"), "", "A and B could each be `to`"),
        (format!("to,Payee\n{A},{B}"), "--column to=Payee", "columns A and B both give it"),
        (format!("Pay,Pay\n{A},{B}"), "--column to=Pay", "give the letter of one"),
        (format!("to,Sum\n{A},1"), "--column amount=Summ", "did you mean `Sum`?"),
        (format!("to,Sum\n{A},1"), "--column amont=Sum", "did you mean `amount`?"),
        (format!("to,Sum (USD)\n{A},1"), "--column amount=Sum --unit QKC", "is in USD"),
        (format!("to,amount\n{A},1 gwei"), "--unit QKC", "the stated unit says QKC"),
        (format!("to,amount,Currency\n{A},1,QKC\n{B},2,USDT"), currency, "row 3, `amount`"),
        (format!("to,amount (QKC),Currency\n{A},1,USDT"), currency, "its currency says USDT"),
        (format!("to,amount (QKC),Currency\n{A},1,"), currency, "no currency in column C"),
        (format!("to,Currency\n{A},QKC"), currency, "no column is the `amount`"),
        (
            format!("to,amount (QKC),token_address\n{A},1,{B}"),
            "--column contract=C",
            "not a field of",
        ),
        (format!("{{\"to\":\"{A}\"}}"), "--unit QKC", "not for JSON Lines"),
        (format!("to\n{A}"), "--sheet March", "not a workbook"),
    ] {
        desk.batch(&template(), rows, options).refused(words);
    }
}

#[test]
fn a_dropped_currency_that_is_another_is_pointed_out() {
    let rows = format!("to,Amount (QKC),Currency\n{A},1,qkc\n{B},120.20,USDT");
    let run = Desk::new().batch(&template(), rows, "--ignore-column Currency");
    run.done().says(&["another currency or token than the row is paid in (row 3)"]);
}

#[test]
fn a_currency_beside_an_asset_must_name_it() {
    let (desk, template) = (Desk::new(), example("erachain"));
    let run = |coin| desk.batch(&template, format!("amount,coin\n3,{coin}"), "--column unit=coin");
    assert_eq!(run("COMPU").unnumbered(), desk.singly(&template, &[json!({"amount": "3"})]));
    run("ERA").refused("row 2, `amount`");
}

#[test]
fn the_library_maps_columns_too() {
    let template = Template::new(&template().to_string().parse().unwrap()).unwrap();
    let dialect = Dialect::default().without_header().with_column("to", "B");
    let dialect = dialect.with_column("amount", "A").with_unit("QKC");
    let file = format!("1.5={A}");
    let row = Rows::read(file.as_bytes(), &template, &dialect).unwrap().next().unwrap().unwrap();
    assert_eq!(row.to_json().to_string(), format!(r#"{{"amount":"1.5 QKC","to":"{A}"}}"#));
}
