//! The calls that we know by their selector.

use ruint::aliases::U256;

use super::Selector;
use super::decode::{self, Argument, Shape};
use crate::prelude::*;

pub(crate) struct Function {
    pub selector: Selector,
    pub(super) signature: &'static str,
    pub(super) meaning: &'static str,
    /// The parameters, each with its name in a review's details.
    pub(super) parameters: &'static [(&'static str, Parameter)],
    pub(super) effect: Effect,
    /// Whether NFTs have the same function, where the number is a token's id.
    pub(super) is_of_nfts_too: bool,
}

/// What an argument is, and so how it is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Parameter {
    Account,
    /// An account that is given something.
    Payee,
    /// Base units of the token that is called.
    Tokens,
    Allowance,
    Wei,
    /// Wei, or a pool's shares, which have as many decimals as the coin.
    WeiOrShares,
    /// A number of this many bits.
    Number(usize),
    Bool,
    Hash,
    Bytes,
    /// A zero-knowledge proof of eight words.
    Proof,
}

/// What a reviewer must be told about a call, besides its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    Plain,
    /// The first argument is the spender, and the second is its allowance.
    Allows,
    AllowsCollection,
    /// It moves tokens that the signer may not own, and that no amount of the review counts.
    MovesTokens,
    /// The last argument gets the stake.
    GivesStake,
    GivesRewards,
    /// It changes who can move all that a Safe holds.
    ChangesSafe,
    ApprovesHash,
    ExecutesSafe,
    MultiSend,
}

impl Parameter {
    fn shape(self) -> Shape {
        match self {
            Self::Account | Self::Payee => Shape::Address,
            Self::Tokens | Self::Allowance | Self::Wei | Self::WeiOrShares => Shape::Uint(256),
            Self::Number(bits) => Shape::Uint(bits),
            Self::Bool => Shape::Bool,
            Self::Hash => Shape::FixedBytes(32),
            Self::Bytes => Shape::Bytes,
            Self::Proof => Shape::FixedArray(Box::new(Shape::Uint(256)), 8),
        }
    }
}

impl Function {
    pub(super) fn of(data: &[u8]) -> Option<&'static Self> {
        TABLE.iter().find(|function| data.starts_with(&function.selector))
    }

    /// The arguments, if `data` is exactly a call of this function.
    pub(crate) fn arguments(&self, data: &[u8]) -> Option<Vec<Argument>> {
        let shapes: Vec<Shape> = self.parameters.iter().map(|(_, it)| it.shape()).collect();
        decode::exactly(&shapes, data.strip_prefix(&self.selector)?)
    }

    /// The data of a call whose arguments are one word each.
    pub(crate) fn call(&self, words: &[U256]) -> Vec<u8> {
        debug_assert_eq!(words.len(), self.parameters.len());
        self.selector.into_iter().chain(words.iter().flat_map(U256::to_be_bytes::<32>)).collect()
    }

    const fn new(
        selector: u32,
        signature: &'static str,
        meaning: &'static str,
        parameters: &'static [(&'static str, Parameter)],
    ) -> Self {
        let selector = selector.to_be_bytes();
        Self {
            selector,
            signature,
            meaning,
            parameters,
            effect: Effect::Plain,
            is_of_nfts_too: false,
        }
    }

    const fn of_nfts_too(self) -> Self {
        Self { is_of_nfts_too: true, ..self }
    }

    const fn that(self, effect: Effect) -> Self {
        Self { effect, ..self }
    }
}

pub(crate) use self::table::*;

#[rustfmt::skip]
#[expect(clippy::unreadable_literal, reason = "selectors are searched for as they are written")]
mod table {
    use super::Effect::{Allows, AllowsCollection, ApprovesHash, ChangesSafe, ExecutesSafe, GivesRewards, GivesStake, MovesTokens, MultiSend};
    use super::Parameter::{self, Account, Allowance, Bool, Bytes, Hash, Number, Payee, Proof, Tokens, Wei, WeiOrShares};
    use super::Function as F;

    type Named = (&'static str, Parameter);
    const BLS_KEY: Named = ("bls_key", Bytes);
    const STEPS: Named = ("most_steps", Number(64));
    const THRESHOLD: Named = ("threshold", Number(256));
    const CLAIM_OF_TOKENS: [Named; 6] = [("proof", Proof), ("claim_from", Account), ("claim_to", Payee), ("claim_chain_id", Number(256)), ("key_form", Number(256)), ("claim_token", Account)];

    pub(crate) const TRANSFER: F = F::new(0xa9059cbb, "transfer(address,uint256)", "pays tokens", &[("payee", Payee), ("tokens", Tokens)]);
    pub(crate) const APPROVE: F = F::new(0x095ea7b3, "approve(address,uint256)", "sets what a spender may take", &[("spender", Payee), ("allowance", Allowance)]).that(Allows).of_nfts_too();
    pub(crate) const TRANSFER_FROM: F = F::new(0x23b872dd, "transferFrom(address,address,uint256)", "pays an owner's tokens", &[("owner", Account), ("payee", Payee), ("tokens", Tokens)]).that(MovesTokens).of_nfts_too();
    pub(crate) const STAKE: F = F::new(0x3a4b66f1, "stake()", "stakes the amount in this pool", &[]);
    pub(crate) const UNSTAKE: F = F::new(0x2e17de78, "unstake(uint256)", "starts to unbond a stake", &[("unstaked", WeiOrShares)]);
    pub(crate) const CLAIM: F = F::new(0x4e71d92d, "claim()", "takes what has unbonded, which may be nothing yet", &[]);
    pub(crate) const WITHDRAW_REWARDS: F = F::new(0x45114ee5, "withdrawAllRewards()", "takes all rewards", &[]);
    pub(crate) const STAKE_REWARDS: F = F::new(0xcf9d0b5f, "stakeRewards()", "stakes the rewards", &[]);

    pub(in crate::chains::evm) const TABLE: &[F] = &[
        TRANSFER,
        APPROVE,
        F::new(0x39509351, "increaseAllowance(address,uint256)", "adds to what a spender may take", &[("spender", Payee), ("added_allowance", Allowance)]).that(Allows),
        TRANSFER_FROM,
        F::new(0x42842e0e, "safeTransferFrom(address,address,uint256)", "gives one NFT", &[("owner", Account), ("payee", Payee), ("token_id", Number(256))]).that(MovesTokens),
        F::new(0xa22cb465, "setApprovalForAll(address,bool)", "sets who may take a whole collection", &[("spender", Account), ("approved", Bool)]).that(AllowsCollection),
        F::new(0xd0e30db0, "deposit()", "wraps the amount, or deposits it", &[]),
        F::new(0x2e1a7d4d, "withdraw(uint256)", "unwraps, or withdraws", &[("withdrawn", Wei)]),

        STAKE,
        UNSTAKE,
        CLAIM,
        WITHDRAW_REWARDS,
        STAKE_REWARDS,
        F::new(0xe33044be, "withdrawAllRewards(uint64)", "takes all rewards", &[STEPS]),
        F::new(0x9342c8f4, "withdrawRewards(uint256)", "takes some rewards", &[("rewards", Wei)]),
        F::new(0x42fcca68, "withdrawRewards(uint256,uint64)", "takes some rewards", &[("rewards", Wei), STEPS]),
        F::new(0x71587988, "setNewAddress(address)", "names who may take over the stake", &[("new_address", Account)]).that(GivesStake),
        F::new(0xcb4922ec, "replaceOldAddress(address)", "takes over a stake that was offered", &[("old_address", Account)]),

        F::new(0x19f44af5, "deposit(bytes,bytes,bytes,address,address)", "stakes the amount as a new validator", &[BLS_KEY, ("peer_id", Bytes), ("bls_signature", Bytes), ("reward_address", Payee), ("signing_address", Account)]),
        F::new(0x218753e6, "depositTopup(bytes)", "adds the amount to a validator's stake", &[BLS_KEY]),
        F::new(0x80a07d2b, "unstake(bytes,uint256)", "starts to unbond a validator's stake", &[BLS_KEY, ("unstaked", Wei)]),
        F::new(0x0968f264, "withdraw(bytes)", "takes all that a validator has unbonded", &[BLS_KEY]),
        F::new(0xc7012626, "withdraw(bytes,uint256)", "takes some of what a validator has unbonded", &[BLS_KEY, ("withdrawals", Number(256))]),
        F::new(0x550b0cbb, "setRewardAddress(bytes,address)", "names who gets a validator's rewards", &[BLS_KEY, ("reward_address", Payee)]).that(GivesRewards),
        F::new(0x8bc0727a, "setSigningAddress(bytes,address)", "names who signs for a validator", &[BLS_KEY, ("signing_address", Account)]),
        F::new(0x7d31e34c, "setControlAddress(bytes,address)", "names who controls a validator", &[BLS_KEY, ("control_address", Payee)]).that(GivesStake),

        F::new(0x9aa3f647, "claim(uint256[2],uint256[2][2],uint256[2],uint256[4],address)", "claims a retired account's token", &CLAIM_OF_TOKENS),
        F::new(0xfb6351f6, "claimAll(uint256[2],uint256[2][2],uint256[2],uint256[4])", "claims a retired account's tokens", CLAIM_OF_TOKENS.split_at(5).0),

        F::new(0x6a761202, "execTransaction(address,uint256,bytes,uint8,uint256,uint256,uint256,address,address,bytes)", "has this Safe make the inner call", &[
            ("to", Account), ("value", Wei), ("data", Bytes), ("operation", Number(8)), ("safe_tx_gas", Number(256)), ("base_gas", Number(256)),
            ("gas_price", Number(256)), ("gas_token", Account), ("refund_receiver", Account), ("signatures", Bytes),
        ]).that(ExecutesSafe),
        F::new(0xd4d9bdcd, "approveHash(bytes32)", "signs a transaction of this Safe, as an owner", &[("hash", Hash)]).that(ApprovesHash),
        F::new(0x8d80ff0a, "multiSend(bytes)", "makes each of these calls", &[("steps", Bytes)]).that(MultiSend),
        F::new(0x0d582f13, "addOwnerWithThreshold(address,uint256)", "adds an owner to a Safe", &[("new_owner", Account), THRESHOLD]).that(ChangesSafe),
        F::new(0xf8dc5dd9, "removeOwner(address,address,uint256)", "removes an owner of a Safe", &[("listed_after", Account), ("old_owner", Account), THRESHOLD]).that(ChangesSafe),
        F::new(0xe318b52b, "swapOwner(address,address,address)", "replaces an owner of a Safe", &[("listed_after", Account), ("old_owner", Account), ("new_owner", Account)]).that(ChangesSafe),
        F::new(0x694e80c3, "changeThreshold(uint256)", "sets how many owners must sign", &[THRESHOLD]).that(ChangesSafe),
        F::new(0x610b5925, "enableModule(address)", "lets a module act with no owner's signature", &[("module", Account)]).that(ChangesSafe),
        F::new(0xe19a9dd9, "setGuard(address)", "names a contract that can block every transaction", &[("guard", Account)]).that(ChangesSafe),
        F::new(0xf08a0323, "setFallbackHandler(address)", "names a contract that answers for a Safe", &[("handler", Account)]).that(ChangesSafe),
    ];
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chains::evm::keccak;

    #[test]
    fn each_selector_is_its_signatures_and_each_parameter_its_types() {
        for Function { selector, signature, parameters, .. } in TABLE {
            assert_eq!(keccak(signature.as_bytes())[..4], *selector, "{signature}");
            let kind = |(_, parameter): &(&str, Parameter)| match parameter.shape() {
                Shape::Address => "address".to_owned(),
                Shape::Bool => "bool".to_owned(),
                Shape::Uint(bits) => format!("uint{bits}"),
                Shape::FixedBytes(size) => format!("bytes{size}"),
                Shape::Bytes => "bytes".to_owned(),
                _ => "proof".to_owned(),
            };
            let kinds = parameters.iter().map(kind).collect::<Vec<_>>().join(",").replace(
                "proof,address,address,uint256,uint256",
                "uint256[2],uint256[2][2],uint256[2],uint256[4]",
            );
            assert!(signature.ends_with(&format!("({kinds})")), "{signature} is not of {kinds}");
        }
    }
}
