//! What `prepare` fills in, and what it warns of.

use coldsign::parallelchain::Address;
use serde_json::{Value, json};

use super::node::{MODEL, node_with, ok, sound};
use super::{OTHER, SENDER, bare_transfer, run, sign, with};
use crate::ledger::Ledger;
use crate::stand_in::StandIn;
use crate::support::{Desk, example};

#[test]
fn prepare_keeps_what_is_given_and_says_what_is_wrong_with_it() {
    let (node, _) = Ledger { opening_balance: 1_u64.into(), ..Ledger::new(MODEL) }.start();
    let request = with(with(example("parallelchain"), "from", SENDER), "nonce", 6);
    let prepared = run("prepare", &node, &request);
    for warning in ["nonce 6 is used", "base fee is now 9 gray", "balance is 1 XPLL"] {
        assert!(prepared.stderr.contains(warning), "{prepared:?}");
    }
    assert_eq!(prepared.json(), request);

    let prepared =
        run("prepare", &node, json!({"chain": "parallelchain", "type": "delete_pool", "nonce": 0}));
    assert!(prepared.stderr.contains("do not estimate gas"), "{prepared:?}");
    assert_eq!(prepared.json().get("gas_limit"), None);
}

#[test]
fn prepare_needs_the_right_sender_and_network() {
    let node = sound();
    let mut request = bare_transfer();
    run("prepare", &node, with(request.clone(), "network", "mainnet")).done();
    run("prepare", &node, with(request.clone(), "network", "testnet")).refused("chain id 0");
    let with_key = format!("prepare --public-key {SENDER}");
    run(&with_key, &node, with(request.clone(), "from", OTHER)).refused("`from`");
    request.as_object_mut().unwrap().remove("from");
    run("prepare", &node, &request).refused("`from`");
    let prepared = run(&with_key, &node, &request).json();
    assert_eq!((&prepared["nonce"], &prepared["from"]), (&json!(7), &json!(SENDER)));
}

#[test]
fn an_account_that_the_node_leaves_out_is_new_and_another_is_a_lie() {
    let node = node_with("/state", |_| ok(&[&[0; 4 + 4 + 32]]));
    assert_eq!(run("prepare", &node, bare_transfer()).json()["nonce"], 0);
    let node = node_with("/state", |_| ok(&[&[1, 0, 0, 0], &[9; 32], &[1], &[0; 18 + 4 + 32]]));
    run("prepare", &node, bare_transfer()).refused("another account");
}

#[test]
fn an_ordinary_payment_draws_no_warning_and_a_doomed_one_does() {
    let said = |request: Value| run("prepare", &sound(), request).done().stderr;
    assert_eq!(said(bare_transfer()), "");
    assert!(said(with(bare_transfer(), "nonce", 9)).contains("leaves a gap"));
    assert!(said(with(bare_transfer(), "gas_limit", 140_000)).contains("under the 166350"));
}

#[test]
fn a_batchs_template_needs_no_recipient() {
    let template = json!({"chain": "parallelchain", "type": "transfer", "from": SENDER});
    let prepared = run("prepare", &sound(), &template);
    assert!(prepared.stderr.contains("not yet ready to sign"), "{prepared:?}");
    let prepared = prepared.json();
    assert_eq!((&prepared["nonce"], &prepared["gas_limit"]), (&json!(7), &json!(166_350)));
    assert_eq!((prepared.get("to"), prepared.get("amount")), (None, None));
    sign(&with(with(prepared, "to", OTHER), "amount", "1 XPLL"));

    for kind in ["transfer", "call", "stake_deposit", "multi"] {
        let blank = Desk::new().run(&format!("template parallelchain {kind}")).json();
        assert_eq!(run("prepare", &sound(), with(blank, "from", SENDER)).json()["nonce"], 7);
    }
}

fn key(address: &str) -> [u8; 32] {
    address.parse::<Address>().unwrap().to_bytes()
}

/// The warnings for these commands of the sender's, all of which have their gas.
fn warnings(node: &StandIn, commands: &[&Value]) -> String {
    let request = json!({"chain": "parallelchain", "type": "multi", "from": SENDER, "gas_limit": 9_000_000, "commands": commands});
    run("prepare", node, request).done().stderr
}

#[test]
fn a_call_needs_a_contract_and_a_transfer_needs_none() {
    let call = json!({"type": "call", "to": OTHER, "method": "run", "amount": "1 XPLL"});
    let transfer = json!({"type": "transfer", "to": OTHER, "amount": "1 XPLL"});
    let said = warnings(&sound(), &[&transfer, &call]);
    assert!(said.contains("`commands[1]` would fail") && said.contains("no contract"), "{said}");

    let (node, _) = Ledger::new(MODEL).start_with(|_, asked| {
        let is_asked = asked.path() == "/state" && asked.body[4..36] == key(OTHER);
        is_asked.then(|| ok(&[&asked.body[..36], &[1], &[0; 16], &[1], &[0; 4 + 1 + 4 + 32]]))
    });
    assert_eq!(warnings(&node, &[&call]), "");
    assert!(warnings(&node, &[&transfer]).contains("runs none of its code"));
}

fn staking(kind: &str, gray: u64) -> Value {
    json!({"type": kind, "operator": OTHER, "amount": format!("{gray} gray")})
}

/// Every pool exists, at 5%. In each the sender has a deposit of 100 gray, of which 60 are staked
/// and, in the pool of [`OTHER`], `locked` were staked as this epoch began.
fn with_positions(locked: u64) -> StandIn {
    let (node, _) = Ledger::new(MODEL).start_with(move |_, asked| {
        let (body, owner, block) = (asked.body.as_slice(), key(SENDER), [0; 32]);
        let pool = |operator: &[u8]| [operator, &[0; 8], &[5, 0]].concat();
        let stake = |gray: u64| [&owner[..], &gray.to_le_bytes()].concat();
        Some(match asked.path() {
            "/pools" => ok(&[&body[..36], &[1, 1], &pool(&body[4..36]), &block]),
            "/deposits" => ok(&[body, &[1], &stake(100), &[0], &block]),
            "/stakes" => ok(&[body, &[1], &stake(60), &block]),
            "/validator_sets" => {
                let (one, pool) = ([1, 0, 0, 0], pool(&key(OTHER)));
                ok(&[&[1, 0, 1, 0], &one, &pool, &one, &stake(locked), &[0], &block])
            }
            _ => return None,
        })
    });
    node
}

#[test]
fn staking_that_would_fail_is_told_before_it_costs_a_fee() {
    let (empty, node) = (sound(), with_positions(100));
    let pool = |kind, rate| json!({"type": kind, "commission_rate": rate});
    let settings =
        json!({"type": "set_deposit_settings", "operator": OTHER, "auto_stake_rewards": false});
    let (stake, unstake) = (staking("stake_deposit", 40), staking("unstake_deposit", 60));
    for (node, commands, words) in [
        (&empty, &[&staking("create_deposit", 1)][..], "no such pool"),
        (&empty, &[&json!({"type": "delete_pool"})], "no such pool"),
        (&empty, &[&staking("top_up_deposit", 1)], "no deposit"),
        (&node, &[&pool("create_pool", 1)], "has a pool already"),
        (&node, &[&pool("set_pool_settings", 5)], "that commission already"),
        (&node, &[&staking("create_deposit", 1)], "use `top_up_deposit`"),
        (&node, &[&settings], "that setting already"),
        (&node, &[&stake, &stake], "`commands[1]` would fail"),
        (&node, &[&unstake, &unstake], "no stake"),
        (&node, &[&unstake, &staking("withdraw_deposit", 1)], "all of the deposit is locked"),
        (&with_positions(60), &[&staking("withdraw_deposit", 50)], "only 0.0000004 XPLL"),
    ] {
        let said = warnings(node, commands);
        assert!(said.contains(words), "no {words:?} in: {said}");
    }
}

#[test]
fn a_command_may_rest_on_those_before_it() {
    let own = |kind| with(staking(kind, 5), "operator", SENDER);
    let pool = json!({"type": "create_pool", "commission_rate": 1});
    let (deposit, stake) = (own("create_deposit"), own("stake_deposit"));
    assert_eq!(warnings(&sound(), &[&pool, &deposit, &stake, &own("unstake_deposit")]), "");
    assert_eq!(warnings(&with_positions(0), &[&staking("withdraw_deposit", 500)]), "");
}
