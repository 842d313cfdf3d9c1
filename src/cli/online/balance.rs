//! This is the `balance` command.

use super::Balance;
use crate::cli::public_key;
use crate::prelude::*;
use crate::transaction::review::{Quantity, Sheet};
use crate::transport::node::{Holding, Inquiry};
use crate::values::json::Json;

impl Balance {
    pub(super) fn run(self) -> Result<()> {
        let (chain, output) = (self.chain, self.nodes.open(&self.output, None)?);
        let scheme = chain.facts().usual_payment().scheme;
        let address = public_key::address(chain, self.address.trim(), scheme).at("address")?;
        let mut inquiry = Inquiry::default();
        if let Some(contract) = &self.contract {
            inquiry = inquiry.with_contract(contract);
        }
        if let Some(network) = &self.network {
            inquiry = inquiry.with_network(network);
        }
        let holdings = self.nodes.client(chain)?.balances(&address, &inquiry)?;
        let totals = Quantity::totals(holdings.iter().map(|holding| &holding.quantity));
        output.finish_with(|out| {
            if out.is_for_people() {
                return out.sheet(&sheet(&address, &holdings, &totals));
            }
            out.json(&Json::object([
                ("chain", chain.name().into()),
                ("address", address.into()),
                ("balances", Json::array(holdings.iter().map(Holding::to_json))),
                ("totals", Json::array(totals.iter().map(Quantity::to_json))),
            ]))
        })
    }
}

fn sheet(address: &str, holdings: &[Holding], totals: &[Quantity]) -> Sheet {
    let mut sheet = Sheet::default();
    sheet.heading(address);
    for holding in holdings {
        let place = holding.shard_chain.map(|chain| format!("chain {chain}"));
        let label = place.as_deref().unwrap_or("balance");
        sheet.phrases(label, holding.quantity.to_string().split(' '), false);
        if let Some((tokens, decimals)) = holding.tokens().zip(holding.decimals) {
            sheet.row("", format_args!("{tokens} tokens, by the contract's {decimals} decimals"));
        }
        if let Some(note) = &holding.note {
            sheet.phrases("", note.split(' '), false);
        }
    }
    if totals.len() < holdings.len() {
        sheet.gap();
        for total in totals {
            sheet.stress("total", total);
        }
    }
    sheet
}
