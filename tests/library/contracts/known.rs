//! The calls that are read from their bytes alone, and the request types that make them.

use coldsign::zilliqa::{self, EvmAddress, EvmBuilder, Network};
use coldsign::{U256, quarkchain};

use super::{CHAINS, MOST, OTHER, PAYEE, assert_row, assert_warns, bare, data};
use crate::support::{assert_refused, build, key, round_trip, text, with, without};

#[test]
fn an_allowance_names_its_spender_and_its_size() {
    for chain in CHAINS {
        for function in ["approve(address,uint256)", "increaseAllowance(address,uint256)"] {
            let review = |units: &str| {
                bare(chain, &data(function, &format!(r#"["{PAYEE}", "{units}"]"#))).review()
            };
            let unlimited = review(MOST);
            assert_row(&unlimited, "spender", PAYEE);
            assert!(unlimited.to_string().contains("  unlimited\n"));
            assert_warns(&unlimited, &format!("lets {PAYEE} take an unlimited amount"));
            assert_warns(&review(&MOST.replace("935", "934")), "an unlimited amount");
            assert_warns(&review("7"), "that many");
            assert!(review("7").to_string().contains("7 base units of token"));
            assert!(review("0").warnings.is_empty());
        }
    }
}

#[test]
fn what_gives_something_away_says_so() {
    let (two, key) = (format!(r#"["{OTHER}", "{PAYEE}", 5]"#), "11".repeat(48));
    for chain in CHAINS {
        for (function, args, label, words) in [
            (
                "transferFrom(address,address,uint256)",
                two.clone(),
                "payee",
                "tokens that no amount",
            ),
            (
                "safeTransferFrom(address,address,uint256)",
                two.clone(),
                "payee",
                "tokens that no amount",
            ),
            (
                "setApprovalForAll(address,bool)",
                format!(r#"["{PAYEE}", true]"#),
                "spender",
                "whole collection",
            ),
            ("setNewAddress(address)", format!(r#"["{PAYEE}"]"#), "new address", "whole stake"),
            (
                "setControlAddress(bytes,address)",
                format!(r#"["{key}", "{PAYEE}"]"#),
                "control address",
                "whole stake",
            ),
            (
                "setRewardAddress(bytes,address)",
                format!(r#"["{key}", "{PAYEE}"]"#),
                "reward address",
                "rewards will go",
            ),
            ("enableModule(address)", format!(r#"["{PAYEE}"]"#), "module", "controls the Safe"),
        ] {
            let review = bare(chain, &data(function, &args)).review();
            assert_row(&review, "function", function);
            assert_row(&review, label, PAYEE);
            assert_warns(&review, words);
        }
    }
}

#[test]
fn everyday_calls_draw_no_warning() {
    for chain in CHAINS {
        for (function, args) in [
            ("stake()", "[]".to_owned()),
            ("unstake(uint256)", "[5]".to_owned()),
            ("claim()", "[]".to_owned()),
            ("withdrawAllRewards(uint64)", "[9]".to_owned()),
            ("deposit()", "[]".to_owned()),
            ("withdraw(uint256)", "[5]".to_owned()),
            ("setApprovalForAll(address,bool)", format!(r#"["{PAYEE}", false]"#)),
        ] {
            let review = bare(chain, &data(function, &args)).review();
            assert_row(&review, "function", function);
            assert!(review.warnings.is_empty(), "{review}");
        }
    }
}

#[test]
fn data_that_only_starts_like_a_known_call_is_not_put_in_words() {
    let exact = data("approve(address,uint256)", &format!(r#"["{PAYEE}", 5]"#));
    for inexact in
        [format!("{exact}00"), exact[..exact.len() - 2].to_owned(), exact.replace("b300", "b301")]
    {
        for chain in CHAINS {
            let review = bare(chain, &inexact).review();
            assert_warns(&review, "is not exactly one");
            assert_eq!((review.field("spender"), review.reads_as()), (None, None));
        }
    }
}

#[test]
fn each_type_makes_its_call_and_is_read_back_from_the_bytes() {
    let (chain, key) = (zilliqa::CHAIN, key(zilliqa::CHAIN));
    let word = |hex: &str| format!("{:0>64}", hex.trim_start_matches("0x").to_lowercase());
    let at = |text: &str| text.parse::<EvmAddress>().unwrap();
    let (contract, payee) = (at("0x871461C3a3C856287EBbbC48bEf2B51152E7BAa3"), at(PAYEE));
    let (units, zil, gas) = (U256::from(12_500_000), "100 ZIL".parse().unwrap(), 2_000_000);
    for (kind, builder, data) in [
        (
            "erc20_transfer",
            EvmBuilder::erc20_transfer(contract, payee, units, 100_000),
            format!("0xa9059cbb{}{}", word(PAYEE), word("bebc20")),
        ),
        (
            "erc20_approve",
            EvmBuilder::erc20_approve(contract, payee, units, 100_000),
            format!("0x095ea7b3{}{}", word(PAYEE), word("bebc20")),
        ),
        ("stake", EvmBuilder::stake(contract, zil, gas), "0x3a4b66f1".to_owned()),
        (
            "unstake",
            EvmBuilder::unstake(contract, zil, gas),
            format!("0x2e17de78{}", word("56bc75e2d63100000")),
        ),
        ("claim", EvmBuilder::claim(contract, gas), "0x4e71d92d".to_owned()),
        ("withdraw_rewards", EvmBuilder::withdraw_rewards(contract, gas), "0x45114ee5".to_owned()),
        ("stake_rewards", EvmBuilder::stake_rewards(contract, gas), "0xcf9d0b5f".to_owned()),
    ] {
        let unsigned = build(&chain.example_request(kind).unwrap(), &key).unwrap();
        let typed = builder.build(key.public_key(), Network::MAINNET, 0).unwrap();
        assert_eq!(typed.signing_bytes(), unsigned.signing_bytes(), "{kind}");
        let review = round_trip(&unsigned, &key).review();
        assert_eq!((review.kind, review.reads_as()), ("evm_call", Some(kind)));
        assert_eq!(review.field("data").unwrap().to_string(), data);
    }
}

#[test]
fn decimals_scale_the_amount_and_are_marked_as_not_signed() {
    for (chain, kind, whole) in [
        (zilliqa::CHAIN, "erc20_transfer", "12.5"),
        (zilliqa::CHAIN, "erc20_approve", "12.5"),
        (zilliqa::CHAIN, "zrc2_transfer", "12.5"),
        (quarkchain::CHAIN, "qrc20_transfer", "1000.25"),
    ] {
        let (request, key) = (chain.example_request(kind).unwrap(), key(chain));
        let unsigned = build(&request, &key).unwrap();
        let decimals = request.get("decimals").unwrap();
        let words = format!("{whole}, if it has {decimals} decimals (not signed)");
        assert_row(&unsigned.review(), "in tokens", &words);
        assert!(!round_trip(&unsigned, &key).review().to_string().contains("in tokens"));
        let too_fine = format!("{}{}1", text(&request, "amount"), "0".repeat(18));
        assert_refused(&with(&request, "amount", too_fine), &key, "amount");
        assert_refused(&without(&request, "decimals"), &key, "decimals");
    }
}

#[test]
fn an_unlimited_allowance_needs_no_decimals_and_no_transfer_is_unlimited() {
    let (chain, key) = (zilliqa::CHAIN, key(zilliqa::CHAIN));
    let unlimited = |kind| with(&chain.example_request(kind).unwrap(), "amount", "unlimited");
    let review = build(&without(&unlimited("erc20_approve"), "decimals"), &key).unwrap().review();
    assert!(review.field("data").unwrap().to_string().ends_with(&"f".repeat(64)));
    assert_row(&review, "allowance", "unlimited");
    assert_refused(&unlimited("erc20_transfer"), &key, "amount");
}

#[test]
fn unstaking_takes_coins_or_shares_and_the_review_gives_both_readings() {
    let (request, key) = (zilliqa::CHAIN.example_request("unstake").unwrap(), key(zilliqa::CHAIN));
    let shares = with(&without(&request, "amount"), "shares", "95.5");
    let review = build(&shares, &key).unwrap().review();
    assert_row(&review, "unstaked", "95.5 ZIL of a plain pool, or 95.5 shares of a liquid one");
    assert!(review.operations[0].amounts.is_empty());
    assert_refused(&with(&request, "shares", "1"), &key, "shares");
    assert_refused(&without(&request, "amount"), &key, "amount");
}
