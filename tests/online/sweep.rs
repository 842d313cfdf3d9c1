//! `prepare --rows`, and sweeping many accounts.

use coldsign::Decimal;
use serde_json::{Value, json};

use crate::ledger::{Entry, Ledger, Model};
use crate::stand_in::StandIn;
use crate::support::{Desk, Run, example, shown};
use crate::{adamant, erachain, parallelchain, pascalcoin, quarkchain, zilliqa};

const PHRASE: &str =
    "fog special stamp spend grant because quote actress creek fringe antenna stone";

fn number(text: &str) -> Decimal {
    text.parse().unwrap()
}

fn template(model: Model, amount: &str) -> Value {
    let mut template = (model.payment)(0, 1);
    template["amount"] = amount.into();
    template
}

fn prepare(desk: &Desk, node: &StandIn, rows: &str) -> Run {
    desk.pipe(&format!("prepare template.json --rows - --retries 0 --node {}", node.url), rows)
}

fn sign(desk: &Desk, chain: &str, rows: &str) -> Vec<Entry> {
    let batch = format!("batch - --template template.json --key {chain}.key --yes");
    desk.pipe(&batch, rows).json_lines().iter().map(|it| Entry::of(it).unwrap()).collect()
}

#[test]
fn the_documented_sweep_empties_every_deposit_address() {
    let mut of_quarkchain = example("quarkchain");
    of_quarkchain.as_object_mut().unwrap().remove("from_full_shard_key");
    for (model, mut template) in
        [(quarkchain::node::MODEL, of_quarkchain), (zilliqa::node::MODEL, example("zilliqa"))]
    {
        let (desk, chain) = (Desk::new(), template["chain"].as_str().unwrap().to_owned());
        template["amount"] = "all".into();
        template
            .as_object_mut()
            .unwrap()
            .retain(|name, _| name != "nonce" && !name.starts_with("gas"));
        desk.write("deposits.key", PHRASE).write_json("sweep.json", &template);
        desk.run(&format!("key xpub --chain {chain} --key deposits.key --out xpub.json")).done();
        let derive = format!("key derive --chain {chain} --xpub xpub.json --count 4 --csv");
        desk.write("deposits.csv", desk.run(&derive).done().stdout);
        let listed = desk.read("deposits.csv");
        let name = |line: &str| {
            let address = line.rsplit(',').next().unwrap();
            if chain == "quarkchain" {
                quarkchain::node::account(address)
            } else {
                address.to_owned()
            }
        };
        let accounts: Vec<String> = listed.lines().skip(1).map(name).collect();

        let mut ledger = Ledger::new(model);
        let held = ["12.345678901234567891", "0", "0.000001", "700"].map(number);
        ledger.balances.extend(accounts.iter().cloned().zip(held));
        ledger.nonces.insert(accounts[3].clone(), 5);
        let (node, books) = ledger.start();
        let script =
            shown("docs/sweeps.md", "--rows").replace("keystore.json", "deposits.key --yes");
        let said = desk.shell(&format!("NODE={}\n{script}", node.url)).done().stderr;
        for words in
            ["row 3 is left out", "row 4 is left out", "too little to sweep", "as empty: 2"]
        {
            assert!(said.contains(words), "{said}");
        }
        let results = desk.run("inspect signed.jsonl").json_lines();
        assert_eq!(results.iter().map(|it| &it["row"]).collect::<Vec<_>>(), [2, 5]);
        let mut ledger = books.lock().unwrap();
        ledger.mine();
        let paid = ledger.mined.iter().map(|(it, ..)| (it.from.clone(), it.nonce, it.cost()));
        let expected = [(accounts[0].clone(), 0, held[0]), (accounts[3].clone(), 5, held[3])];
        assert_eq!(paid.collect::<Vec<_>>(), expected);
    }
}

#[test]
fn all_is_what_earlier_rows_and_the_fee_leave() {
    for model in [
        adamant::node::MODEL,
        erachain::node::MODEL,
        parallelchain::node::MODEL,
        pascalcoin::node::MODEL,
        quarkchain::node::MODEL,
        zilliqa::node::MODEL,
    ] {
        let (desk, node) = (Desk::new(), Ledger::new(model).start().0);
        let one = (model.payment)(0, 1);
        let (chain, first) = (one["chain"].as_str().unwrap(), desk.sign(&one, "").json());
        let first = Entry::of(&first).unwrap();
        let mut template = template(model, "all");
        template["from"] = first.from.into();
        desk.write_json("template.json", &template);

        let rows = format!("{}\n{{}}\n{{}}", json!({"amount": one["amount"]}));
        let prepared = prepare(&desk, &node, &rows).done();
        assert!(prepared.stderr.contains("row 3 is left out"), "{}", prepared.stderr);
        let [paid, swept] = &sign(&desk, chain, &prepared.stdout)[..] else {
            panic!("{prepared:?}")
        };
        assert_eq!(paid.cost().checked_add(swept.cost()), Some(number("1000")), "{chain}");
        assert_eq!(swept.nonce, paid.nonce + u64::from(chain != "adamant"));
    }
}

#[test]
fn all_of_a_token_is_its_whole_balance() {
    let (desk, node) = (Desk::new(), Ledger::new(quarkchain::node::MODEL).start().0);
    let template = json!({
        "chain": "quarkchain", "network": "mainnet", "type": "qrc20_transfer", "decimals": 6,
        "from": "0x7c0442213bc82d37a391d7240d1619219a52246800030000",
        "to": "0x2b7bCF6B981eB2d1e5395e0B5b5AE1cCab21343B", "contract": quarkchain::node::TOKEN,
    });
    desk.write_json("template.json", &template);
    let prepared = prepare(&desk, &node, "amount\nAll").done();
    let [swept] = &sign(&desk, "quarkchain", &prepared.stdout)[..] else { panic!("{prepared:?}") };
    assert_eq!(swept.amount, quarkchain::node::TOKENS_HELD.into());
}

#[test]
fn a_row_at_fault_is_named_and_nothing_is_given() {
    let model = zilliqa::node::MODEL;
    let (desk, node) = (Desk::new(), Ledger::new(model).start().0);
    desk.write_json("template.json", &template(model, "all"));
    let from = Entry::of(&desk.sign(&(model.payment)(0, 1), "").json()).unwrap().from;
    prepare(&desk, &node, &format!("from\n{from}\n0x12")).refused("row 3, `from`");
    prepare(&desk, &node, "path\nm/0").refused("row 2, `from`");
    prepare(&desk, &node, &format!("from,amount (USDT)\n{from},all")).refused("row 2, `amount`");
    prepare(&desk, &node, "from").refused("there are no rows");

    let mut elsewhere = template(model, "all");
    elsewhere["network"] = "testnet".into();
    desk.write_json("template.json", &elsewhere);
    prepare(&desk, &node, &format!("from\n{from}")).refused("testnet");
}
