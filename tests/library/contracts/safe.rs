//! The calls inside a Safe's transaction.

use super::{CHAINS, MOST, NOBODY, OTHER, PAYEE, assert_row, assert_warns, bare, data};

const EXECUTE: &str =
    "execTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,bytes)";

fn execute(to: &str, wei: u64, inner: &str, operation: u8, gas_price: u8) -> String {
    let refund = format!(r#"0, 0, {gas_price}, "{NOBODY}", "{NOBODY}""#);
    data(
        EXECUTE,
        &format!(r#"["{to}", "{wei}", "{inner}", {operation}, {refund}, "{}"]"#, "11".repeat(65)),
    )
}

fn step(to: &str, wei: u64, inner: &str) -> String {
    let inner = inner.trim_start_matches("0x");
    format!("00{}{wei:064x}{:064x}{inner}", to[2..].to_lowercase(), inner.len() / 2)
}

fn multi_send(steps: &str) -> String {
    data("multiSend(bytes)", &format!(r#"["{steps}"]"#))
}

#[test]
fn a_safe_s_payment_shows_its_payee_and_is_not_the_signer_s_own() {
    for chain in CHAINS {
        let review = bare(chain, &execute(PAYEE, 1_500_000_000_000_000_000, "", 0, 0)).review();
        assert_row(&review, "inner to", PAYEE);
        assert_row(&review, "inner amount", "1.5 ");
        assert!(review.warnings.is_empty() && review.operations[0].amounts.is_empty());
        assert_warns(&bare(chain, &execute(PAYEE, 1, "", 0, 1)).review(), "refund of gas");
        assert_warns(&bare(chain, &execute(PAYEE, 1, "", 1, 0)).review(), "gives the Safe");
        assert_warns(&bare(chain, &execute(PAYEE, 1, "12345678", 0, 0)).review(), "cannot decode");
    }
}

#[test]
fn each_step_of_a_multi_send_is_shown() {
    let approve = data("approve(address,uint256)", &format!(r#"["{PAYEE}", "{MOST}"]"#));
    let transfer = data("transfer(address,uint256)", &format!(r#"["{PAYEE}", 9]"#));
    let steps = [step(PAYEE, 1, ""), step(OTHER, 0, &approve), step(OTHER, 0, &transfer)].concat();
    for chain in CHAINS {
        let review = bare(chain, &execute(OTHER, 0, &multi_send(&steps), 1, 0)).review();
        assert_row(&review, "inner steps", "3");
        assert_row(&review, "inner step 1 amount", "0.000000000000000001 ");
        assert_row(&review, "inner step 2 allowance", "unlimited");
        assert_row(&review, "inner step 3 tokens", &format!("9 base units of token {OTHER}"));
        assert_warns(&review, "inner step 2 call: this allowance");
        assert_eq!(review.field("spender"), None);
        assert_warns(&bare(chain, &multi_send(&steps[..steps.len() - 2])).review(), "cut short");
    }
}

#[test]
fn calls_are_decoded_three_deep_and_a_deeper_one_is_warned_of() {
    let innermost = data("setNewAddress(address)", &format!(r#"["{PAYEE}"]"#));
    let nested =
        |depth| (0..depth).fold(innermost.clone(), |inner, _| execute(OTHER, 0, &inner, 0, 0));
    for chain in CHAINS {
        assert_row(&bare(chain, &nested(3)).review(), "inner inner inner new address", PAYEE);
        assert_warns(&bare(chain, &nested(4)).review(), "more than 3 deep");
    }
}
