//! Rules against made-up reviews. tests/cli/policy.rs has each chain's real ones.

use super::budget::Period;
use super::*;
use crate::chains::{erachain, pascalcoin, quarkchain};
use crate::transaction::chain::AnyChain;
use crate::transaction::review::{Account, Asset, Certainty, Fee, Nonce, Operation, Quantity};

const PASCALCOIN: AnyChain = pascalcoin::CHAIN;

/// Each of `rules` is the inside of one `[[allow]]` for `chain`.
fn parse(chain: AnyChain, rules: &[&str]) -> Result<Policy> {
    let rule = |rule| format!("[[allow]]\nchain = '{chain}'\n{rule}\n");
    rules.iter().map(rule).collect::<Vec<_>>().concat().parse()
}

fn account(number: u32) -> Account {
    PASCALCOIN.0.parse_account(&number.to_string()).unwrap()
}

fn coins(chain: AnyChain, text: &str) -> Quantity {
    Quantity::parse(text, chain.facts().units).unwrap()
}

fn pay(to: u32, pasc: &str) -> Operation {
    Operation::new("transfer").to(account(to)).amount(coins(PASCALCOIN, &format!("{pasc} PASC")))
}

fn review(chain: AnyChain, fee: Quantity, operations: &[Operation]) -> Review {
    let kind = if let [only] = operations { only.kind } else { "multi" };
    let mut review = Review::new(chain.facts(), kind, account(77), Fee::new(Certainty::Exact, fee));
    review.operations = operations.to_vec();
    review
}

fn pascal(operations: &[Operation]) -> Review {
    review(PASCALCOIN, coins(PASCALCOIN, "0.01 PASC"), operations)
}

/// The field that is refused; empty if it is allowed.
fn verdict(rules: &[&str], review: &Review) -> String {
    let error = parse(review.chain.parse().unwrap(), rules).unwrap().check(review).err();
    error.map(|error| error.field().unwrap().to_owned()).unwrap_or_default()
}

fn refusal(rules: &[&str], review: &Review) -> String {
    let policy = parse(review.chain.parse().unwrap(), rules).unwrap();
    policy.check(review).unwrap_err().to_string()
}

#[test]
fn nothing_is_allowed_without_a_rule_for_the_chain() {
    for text in ["", "# nothing\n", "allow = []", "[[allow]]\nchain = 'adamant'"] {
        let error = text.parse::<Policy>().unwrap().check(&pascal(&[pay(1, "1")])).unwrap_err();
        assert_eq!((error.kind(), error.field()), (ErrorKind::Denied, Some("chain")));
    }
    let empty: Policy = "".parse().unwrap();
    assert_eq!(empty.explain(), "The policy has no rules, so everything is refused.");
}

#[test]
fn caps_are_inclusive() {
    let review = pascal(&[pay(1, "5")]);
    assert_eq!(verdict(&["max_amount = '5 PASC'\nmax_fee = '100 molina'"], &review), "");
    assert_eq!(verdict(&["max_amount = '4.9999 PASC'"], &review), "amount");
    assert_eq!(verdict(&["max_fee = '99 molina'"], &review), "fee");
}

#[test]
fn splitting_a_payment_evades_nothing() {
    let cap = "max_amount = '10 PASC'";
    assert_eq!(verdict(&[cap], &pascal(&[pay(1, "5"), pay(2, "5")])), "");
    let split = pascal(&[pay(1, "5"), pay(2, "5.0001")]);
    assert_eq!(verdict(&[cap, cap], &split), "amount");
    assert!(refusal(&[cap], &split).contains("10.0001 PASC is above its `max_amount` of 10 PASC"));
}

#[test]
fn operations_may_fall_under_different_rules_in_any_order() {
    let (vault, anyone) = ("to = [1]\nmax_amount = '1000 PASC'", "max_amount = '10 PASC'");
    for rules in [[vault, anyone], [anyone, vault]] {
        assert_eq!(verdict(&rules, &pascal(&[pay(1, "1000"), pay(2, "10")])), "");
        assert_eq!(verdict(&rules, &pascal(&[pay(1, "1000"), pay(1, "10")])), "amount");
        let words = refusal(&rules, &pascal(&[pay(1, "1000"), pay(2, "11")]));
        assert!(words.contains("operation 2 of 2") && words.contains(" 11 PASC is"), "{words}");
    }
}

#[test]
fn multi_stands_for_the_plain_payments_inside_one_and_nothing_else() {
    let multi = ["types = ['multi']"];
    assert_eq!(verdict(&multi, &pascal(&[pay(1, "1"), pay(2, "1")])), "");
    assert_eq!(verdict(&["types = ['cosign']"], &pascal(&[pay(1, "1"), pay(2, "1")])), "");
    assert_eq!(verdict(&multi, &pascal(&[pay(1, "1")])), "type");
    assert_eq!(verdict(&multi, &pascal(&[pay(1, "1"), Operation::new("change_key")])), "type");
    assert_eq!(verdict(&["types = ['data']"], &pascal(&[pay(1, "1"), pay(2, "1")])), "type");
}

#[test]
fn a_transaction_with_no_operation_still_needs_a_rule() {
    assert_eq!(verdict(&[""], &pascal(&[])), "type");
    assert_eq!(verdict(&["types = ['multi']"], &pascal(&[])), "");
}

#[test]
fn a_rule_with_to_refuses_what_has_no_recipient() {
    let review = pascal(&[Operation::new("delist_account")]);
    let words = refusal(&["types = ['delist_account']\nto = [1]"], &review);
    assert!(words.ends_with("this has no recipient; allow it in a rule that has no `to`"));
    assert_eq!(verdict(&["types = ['delist_account']"], &review), "");
}

#[test]
fn from_must_list_every_signer() {
    let mut review = pascal(&[pay(1, "1")]);
    assert_eq!(verdict(&["from = ['77-44']"], &review), "");
    assert_eq!(verdict(&["from = [78]"], &review), "from");
    review.nonces.push(Nonce { account: account(78), value: 1 });
    assert!(refusal(&["from = [77]"], &review).contains("its `from` does not list 78-"));
    assert_eq!(verdict(&["from = [77, 78]"], &review), "");
    review.from = None;
    assert_eq!(verdict(&["from = [77, 78]"], &review), "from");
}

#[test]
fn earlier_and_unread_parts_are_judged() {
    let mut review = pascal(&[pay(1, "1")]);
    review.earlier = vec![pascal(&[pay(1, "1")]), pascal(&[pay(2, "1")])];
    assert_eq!(verdict(&["to = [1]"], &review), "earlier[1].to");
    review.earlier[0].unread.push("something".into());
    let error = parse(PASCALCOIN, &[""]).unwrap().check(&review).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unreviewable);
}

#[test]
fn a_cap_in_one_coin_leaves_no_other_uncapped() {
    let era = erachain::CHAIN;
    let send = |amount| {
        let operation = Operation::new("transfer").amount(coins(era, amount));
        review(era, coins(era, "0.001 COMPU"), &[operation])
    };
    assert_eq!(verdict(&["max_amount = '9 ERA'"], &send("9 ERA")), "");
    assert_eq!(verdict(&["max_amount = '9 ERA'"], &send("0 COMPU")), "");
    assert!(refusal(&["max_amount = '9 ERA'"], &send("1 COMPU")).contains("`max_amount` in COMPU"));
    assert_eq!(verdict(&["assets = [{ asset = 7, max_amount = '9' }]"], &send("1 ERA")), "amount");
    assert_eq!(verdict(&["max_fee = '1 COMPU'"], &send("99 COMPU")), "");
    assert_eq!(verdict(&["max_fee = '1 ERA'"], &send("1 ERA")), "fee");
    for entry in ["2, max_amount = '3'", "'2', max_amount = '3 COMPU'", "'compu', max_amount = '3'"]
    {
        let rule = format!("max_amount = '9 ERA'\nassets = [{{ asset = {entry} }}]");
        assert_eq!(verdict(&[&rule], &send("3 COMPU")), "");
        assert_eq!(verdict(&[&rule], &send("3.00000001 COMPU")), "amount");
    }
}

#[test]
fn a_token_needs_its_own_caps() {
    let qkc = quarkchain::CHAIN;
    let token = |units: u8| Quantity::new(units, Asset::Named("QI".into()));
    let send = |amount, fee| review(qkc, fee, &[Operation::new("transfer").amount(amount)]);
    let (moves, pays) =
        ("assets = { asset = 'qi', max_amount = '5' }", "assets = { asset = 'QI', max_fee = '5' }");
    let coin = || coins(qkc, "1 QKC");
    assert_eq!(verdict(&[""], &send(token(0), coin())), "token");
    assert_eq!(verdict(&[pays], &send(token(1), coin())), "token");
    assert_eq!(verdict(&[moves], &send(token(5), coin())), "");
    assert_eq!(verdict(&[moves], &send(token(6), coin())), "amount");
    assert_eq!(verdict(&[""], &send(coin(), token(1))), "fee");
    assert_eq!(verdict(&[moves], &send(token(1), token(1))), "fee");
    assert_eq!(verdict(&[pays], &send(coin(), token(5))), "");
    assert_eq!(verdict(&[pays], &send(coin(), token(6))), "fee");
}

#[test]
fn the_closest_rule_has_the_fewest_and_latest_faults() {
    let era = erachain::CHAIN;
    let asset = Quantity::new(5_u8, Asset::Numbered(7));
    let operation = Operation::new("transfer").to(account(1)).amount(asset);
    let mut review = review(era, coins(era, "1 COMPU"), &[operation]);
    review.network = Some("mainnet".into());
    let other = "'7FJn1BAEmxAFhthvDh7HrAFMnkiRxiSc84'";
    let cap = |most| format!("assets = {{ asset = 7, max_amount = '{most}' }}\n");
    let from_far_to_near = [
        ("network", cap(5) + "network = 'testnet'"),
        ("from", cap(5) + "from = " + other),
        ("type", cap(5) + "types = 'vote'"),
        ("action", cap(5) + "actions = 'lend'"),
        ("to", cap(5) + "to = " + other),
        ("asset", String::new()),
        ("amount", cap(4)),
        ("fee", cap(5) + "max_fee = '0.5 COMPU'"),
    ];
    for pair in from_far_to_near.windows(2) {
        let [(far_field, far), (near_field, near)] = pair else { unreachable!() };
        assert_eq!(verdict(&[far], &review), *far_field);
        assert_eq!(verdict(&[far, near], &review), *near_field);
    }
    let (twice, once) = (format!("to = {other}"), format!("name = 'a'\n{}", from_far_to_near[0].1));
    assert_eq!(
        refusal(&[&twice, &once], &review),
        "`network`: the policy refuses this: rule 2 (\"a\") comes closest, but it is for testnet \
         only; change the transaction, or have the policy changed"
    );
}

#[test]
fn a_total_needs_a_journal_whichever_rule_would_allow() {
    let total = "to = [2]\nmax_total = { amount = '1 PASC', per = '1d' }";
    assert!(refusal(&["", total], &pascal(&[pay(1, "1")])).contains("rule 2 of the policy has a"));
    let elsewhere = "\n[[allow]]\nchain = 'adamant'\nmax_total = { amount = '1 ADM', per = '1d' }";
    assert_eq!(verdict(&[elsewhere], &pascal(&[pay(1, "1")])), "");
}

#[test]
fn periods_are_whole_and_above_zero() {
    let read = |text: &str| text.parse::<Period>().map(|p| (p.millis(), p.to_string())).ok();
    assert_eq!(read("1s"), Some((1000, "second".into())));
    assert_eq!(read("90m"), Some((5_400_000, "90 minutes".into())));
    assert_eq!(read("24h"), Some((86_400_000, "24 hours".into())));
    assert_eq!(read("2d"), Some((172_800_000, "2 days".into())));
    assert_eq!(read("4294967295w").unwrap().0, 4_294_967_295 * 604_800_000);
    for text in ["", "h", "24", "0h", "-1h", "+1h", "1.5h", "1M", "1y", "4294967296s"] {
        assert_eq!(read(text), None, "{text}");
    }
}

#[test]
fn mistakes_have_a_place_and_a_mend() {
    let qkc = quarkchain::CHAIN;
    for (chain, rule, field, words) in [
        (qkc, "max_ammount = '1 QKC'", "max_ammount", "did you mean `max_amount`?"),
        (qkc, "types = ['call', 'transfr']", "types[1]", "did you mean `transfer`?"),
        (qkc, "types = []", "types", "the list is empty"),
        (qkc, "network = 'mainet'", "network", "did you mean `mainnet`?"),
        (qkc, "actions = ['send']", "actions", "quarkchain has no actions"),
        (qkc, "max_amount = '1 ZIL'", "max_amount", "not a unit here"),
        (qkc, "max_amount = '1'", "max_amount", "has no unit"),
        (qkc, "max_amount = 1", "max_amount", "put it in quotes"),
        (qkc, "max_amount = [1.5]", "max_amount[0]", "put it in quotes"),
        (qkc, "max_fee = ['1 QKC', '1 wei']", "max_fee[1]", "QKC is capped twice"),
        (qkc, "max_total = '1 QKC'", "max_total", "not a table"),
        (qkc, "max_total = { amount = '1 QKC' }", "max_total.per", "missing"),
        (qkc, "max_total = { amount = '1', per = '1h' }", "max_total.amount", "has no unit"),
        (qkc, "max_total = { amount = '1 QKC', pre = '1h' }", "max_total.pre", "not a field"),
        (qkc, "assets = [{ asset = 'QI' }]", "assets[0]", "token QI has no cap"),
        (qkc, "assets = [{ asset = '?', max_fee = '1' }]", "assets[0].asset", "token's name"),
        (qkc, "assets = { asset = 'QI', max_fee = '1.5' }", "assets.max_fee", "base units"),
        (qkc, "assets = { asset = 'QKC', max_fee = '1' }", "assets.max_fee", "has no unit"),
        (erachain::CHAIN, "actions = ['lent']", "actions[0]", "did you mean `lend`?"),
        (erachain::CHAIN, "assets = { asset = 1, max_fee = '1 COMPU' }", "assets.max_fee", "unit"),
        (PASCALCOIN, "to = [1, '77-45']", "to[1]", "checksum"),
        (PASCALCOIN, "to = [99999999999999999999]", "to[0]", "too large for TOML"),
        (PASCALCOIN, "assets = { asset = 1, max_fee = '1' }", "assets.asset", "no tokens"),
    ] {
        let error = parse(chain, &["", rule]).unwrap_err();
        assert_eq!(error.field(), Some(format!("allow[1].{field}").as_str()), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
    for (text, words) in [
        ("[[alow]]", "`alow`: not a field here; did you mean `allow`?"),
        ("[allow]", "start each rule with `[[allow]]`"),
        ("[[allow]]", "`allow[0].chain`: missing"),
        ("[[allow]]\r\nchain = 'a'\r\n  chain = 'b'", "at line 3, column 3: duplicate key"),
    ] {
        let error = text.parse::<Policy>().unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn size_and_nesting_are_limited() {
    let kind = |text: &str| text.parse::<Policy>().err().map(|error| error.kind());
    let longest = "#".repeat(4 << 20);
    assert_eq!((kind(&longest), kind(&(longest + "#"))), (None, Some(ErrorKind::TooLarge)));
    let nested = |depth| format!("allow = {}{}", "[".repeat(depth), "]".repeat(depth));
    assert_eq!(kind(&nested(7)), Some(ErrorKind::Malformed));
    assert_eq!(kind(&nested(8)), Some(ErrorKind::TooLarge));
    assert_eq!(kind(&nested(100_000)), Some(ErrorKind::Malformed));
    assert_eq!(kind(&format!("{}a = 1", "a.".repeat(8))), Some(ErrorKind::TooLarge));
    assert_eq!(kind("\u{feff}allow = []"), None);
}

#[test]
fn a_test_network_that_limits_nothing_is_warned_of() {
    let rules = ["", "network = 'mainnet'", "network = 'testnet'"];
    let warnings = |chain| {
        parse(chain, &rules)
            .unwrap()
            .warnings_by_chain()
            .map(|(chain, it)| (chain, it.to_string()))
            .collect::<Vec<_>>()
    };
    let words = "rule 3 names testnet, but pascalcoin signs no network: it holds on mainnet too";
    assert_eq!(warnings(PASCALCOIN), [("pascalcoin", words.to_owned())]);
    assert_eq!(warnings(erachain::CHAIN), []);
}

#[test]
fn a_total_is_inclusive_and_reads_only_its_own_budget() {
    let totals =
        "max_total = [{ amount = '5 PASC', per = '1h' }, { amount = '9 PASC', per = '1d' }]";
    let policy = parse(PASCALCOIN, &[totals, totals]).unwrap();
    let budgets: Vec<_> = policy.budgets().map(|(budget, n)| (budget.period_millis, n)).collect();
    assert_eq!(budgets, [(3_600_000, 0), (86_400_000, 1)]);
    let allows = |budget, after: u8| {
        let charge = Charge { budget, before: 0_u8.into(), after: after.into() };
        policy.check_charged(&pascal(&[pay(1, "1")]), &[charge]).is_ok()
    };
    assert!(allows(0, 4) && allows(0, 5) && !allows(0, 6));
    assert!(allows(1, 9) && !allows(1, 10));
}
