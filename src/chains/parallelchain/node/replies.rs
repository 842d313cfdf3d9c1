//! The types of the node's replies, under their own names (types `src/rpc.rs`, `src/blockchain.rs`).
//!
//! The specification lays out a header and a pool otherwise. Nodes follow the code.

use super::shape::Shape::{
    Bool, Bytes, Enum, Extended, Fixed, List, Optional, Pair, Struct, U8, U32, U64, Unit, Utf8,
};
use super::shape::{Named, Shape};

/// Defines named shapes, one on each line.
macro_rules! shapes {
    ($($visibility:vis $name:ident = $shape:expr;)*) => {$($visibility const $name: Shape = $shape;)*};
}

/// Defines runs of fields that several structs share.
macro_rules! fields {
    ($($name:ident = $fields:expr;)*) => {$(const $name: Named = &$fields;)*};
}

fields! {
    HEADER_REST = [
        ("justify", JUSTIFY), ("data_hash", HASH), ("chain_id", U64), ("proposer", ADDRESS),
        ("timestamp", U32), ("base_fee_per_gas", U64), ("gas_used", U64), ("txns_hash", HASH),
        ("receipts_hash", HASH), ("state_hash", HASH), ("logs_bloom", Fixed(256)),
    ];
    PLACE = [("block_hash", Optional(&HASH)), ("position", Optional(&U32))];
    OUTCOME_2 = [("exit_code", EXIT_2), ("gas_used", U64)];
    CONTRACT_STATE = [("cbi_version", Optional(&U32)), ("storage_hash", Optional(&HASH))];
    POOL = [
        ("operator", ADDRESS), ("power", U64), ("commission_rate", U8),
        ("operator_stake", Optional(&STAKE)),
    ];
}

// These are the parts that replies are made of.
shapes! {
    HASH = Fixed(32);
    ADDRESS = Fixed(32);
    SIGNATURE = Fixed(64);

    COMMISSION = Struct(&[("commission_rate", U8)]);
    UP_TO = Struct(&[("operator", ADDRESS), ("max_amount", U64)]);
    COMMAND = Enum(&[
        ("Transfer", Struct(&[("recipient", ADDRESS), ("amount", U64)])),
        ("Deploy", Struct(&[("contract", Bytes), ("cbi_version", U32)])),
        ("Call", Struct(&[
            ("target", ADDRESS), ("method", Utf8), ("arguments", Optional(&List(&Bytes))),
            ("amount", Optional(&U64)),
        ])),
        ("CreatePool", COMMISSION),
        ("SetPoolSettings", COMMISSION),
        ("DeletePool", Unit),
        ("CreateDeposit", Struct(&[("operator", ADDRESS), ("balance", U64), ("auto_stake_rewards", Bool)])),
        ("SetDepositSettings", Struct(&[("operator", ADDRESS), ("auto_stake_rewards", Bool)])),
        ("TopUpDeposit", Struct(&[("operator", ADDRESS), ("amount", U64)])),
        ("WithdrawDeposit", UP_TO),
        ("StakeDeposit", UP_TO),
        ("UnstakeDeposit", UP_TO),
        ("NextEpoch", Unit),
    ]);
    pub(super) TX = Struct(&[
        ("signer", ADDRESS), ("nonce", U64), ("commands", List(&COMMAND)), ("gas_limit", U64),
        ("max_base_fee_per_gas", U64), ("priority_fee_per_gas", U64), ("signature", SIGNATURE),
        ("hash", HASH),
    ]);
    ANY_TX = Enum(&[("V1", TX), ("V2", TX)]);

    LOGS = List(&Struct(&[("topic", Bytes), ("value", Bytes)]));
    EXIT_1 = Enum(&[("Success", Unit), ("Failed", Unit), ("GasExhausted", Unit)]);
    EXIT_2 = Enum(&[("Ok", Unit), ("Error", Unit), ("GasExhausted", Unit), ("NotExecuted", Unit)]);
    COMMAND_RECEIPT_1 = Struct(&[
        ("exit_code", EXIT_1), ("gas_used", U64), ("return_values", Bytes), ("logs", LOGS),
    ]);
    // Here, unlike in a command, a call comes before a deploy.
    COMMAND_RECEIPT_2 = Enum(&[
        ("Transfer", Struct(OUTCOME_2)),
        ("Call", Extended(OUTCOME_2, &[("return_value", Bytes), ("logs", LOGS)])),
        ("Deploy", Struct(OUTCOME_2)),
        ("CreatePool", Struct(OUTCOME_2)),
        ("SetPoolSettings", Struct(OUTCOME_2)),
        ("DeletePool", Struct(OUTCOME_2)),
        ("CreateDeposit", Struct(OUTCOME_2)),
        ("SetDepositSettings", Struct(OUTCOME_2)),
        ("TopUpDeposit", Struct(OUTCOME_2)),
        ("WithdrawDeposit", Extended(OUTCOME_2, &[("amount_withdrawn", U64)])),
        ("StakeDeposit", Extended(OUTCOME_2, &[("amount_staked", U64)])),
        ("UnstakeDeposit", Extended(OUTCOME_2, &[("amount_unstaked", U64)])),
        ("NextEpoch", Struct(OUTCOME_2)),
    ]);
    RECEIPT_1 = List(&COMMAND_RECEIPT_1);
    RECEIPT_2 = Struct(&[
        ("gas_used", U64), ("exit_code", EXIT_2), ("command_receipts", List(&COMMAND_RECEIPT_2)),
    ]);
    ANY_RECEIPT = Enum(&[("V1", RECEIPT_1), ("V2", RECEIPT_2)]);

    PHASE = Enum(&[("Generic", Unit), ("Prepare", Unit), ("Precommit", U64), ("Commit", U64)]);
    JUSTIFY = Struct(&[
        ("chain_id", U64), ("view", U64), ("block", HASH), ("phase", PHASE),
        ("signatures", List(&Optional(&SIGNATURE))),
    ]);
    HEADER_1 = Extended(&[("hash", HASH), ("height", U64)], HEADER_REST);
    HEADER_2 = Extended(&[("height", U64), ("hash", HASH)], HEADER_REST);
    BLOCK_1 = Struct(&[("header", HEADER_1), ("transactions", List(&TX)), ("receipts", List(&RECEIPT_1))]);
    BLOCK_2 = Struct(&[("header", HEADER_2), ("transactions", List(&TX)), ("receipts", List(&RECEIPT_2))]);

    ACCOUNT = Enum(&[
        ("WithContract", Extended(&[("nonce", U64), ("balance", U64), ("contract", Optional(&Bytes))], CONTRACT_STATE)),
        ("WithoutContract", Extended(&[("nonce", U64), ("balance", U64)], CONTRACT_STATE)),
    ]);
    STAKE = Struct(&[("owner", ADDRESS), ("power", U64)]);
    DEPOSIT = Struct(&[("owner", ADDRESS), ("balance", U64), ("auto_stake_rewards", Bool)]);
    FULL_POOL = Extended(POOL, &[("delegated_stakes", List(&STAKE))]);
    ANY_POOL = Enum(&[("WithStakes", FULL_POOL), ("WithoutStakes", Struct(POOL))]);
    VALIDATORS = Enum(&[("WithDelegators", List(&FULL_POOL)), ("WithoutDelegators", List(&Struct(POOL)))]);
    OPERATOR_AND_OWNER = Pair(&ADDRESS, &ADDRESS);
}

// These are the replies, named by their paths.
shapes! {
    pub(super) SUBMIT = Struct(&[("error", Optional(&Enum(&[
        ("UnacceptableNonce", Unit), ("MempoolFull", Unit), ("Other", Unit),
    ])))]);
    pub(super) SUBMIT_V2 = Struct(&[("error", Optional(&Enum(&[
        ("NonceLTCommitted", Unit), ("BaseFeePerGasTooLow", Unit), ("MempoolIsFull", Unit),
        ("TransactionVersionTooOld", Unit), ("Other", Unit),
    ])))]);
    pub(super) TRANSACTION = Extended(&[("transaction", Optional(&TX)), ("receipt", Optional(&RECEIPT_1))], PLACE);
    pub(super) TRANSACTION_V2 = Extended(&[("transaction", Optional(&ANY_TX)), ("receipt", Optional(&ANY_RECEIPT))], PLACE);
    pub(super) TRANSACTION_POSITION = Extended(&[("transaction_hash", Optional(&HASH))], PLACE);
    pub(super) RECEIPT = Extended(&[("transaction_hash", HASH), ("receipt", Optional(&RECEIPT_1))], PLACE);
    pub(super) RECEIPT_V2 = Extended(&[("transaction_hash", HASH), ("receipt", Optional(&ANY_RECEIPT))], PLACE);
    pub(super) BLOCK = Struct(&[("block", Optional(&BLOCK_1))]);
    pub(super) BLOCK_V2 = Struct(&[("block", Optional(&Enum(&[("V1", BLOCK_1), ("V2", BLOCK_2)])))]);
    pub(super) BLOCK_HEADER = Struct(&[("block_header", Optional(&HEADER_1))]);
    pub(super) BLOCK_HEADER_V2 = Struct(&[("block_header", Optional(&Enum(&[("V1", HEADER_1), ("V2", HEADER_2)])))]);
    pub(super) BLOCK_HEIGHT_BY_HASH = Struct(&[("block_hash", HASH), ("block_height", Optional(&U64))]);
    pub(super) BLOCK_HASH_BY_HEIGHT = Struct(&[("block_height", U64), ("block_hash", Optional(&HASH))]);
    pub(super) HIGHEST_COMMITTED_BLOCK = Struct(&[("block_hash", Optional(&HASH))]);
    pub(super) STATE = Struct(&[
        ("accounts", List(&Pair(&ADDRESS, &ACCOUNT))),
        ("storage_tuples", List(&Pair(&ADDRESS, &List(&Pair(&Bytes, &Bytes))))),
        ("block_hash", HASH),
    ]);
    pub(super) STATE_V2 = Enum(&[("Ok", STATE), ("Error", Unit)]);
    pub(super) VALIDATOR_SETS = Struct(&[
        ("previous_validator_set", Optional(&Optional(&VALIDATORS))),
        ("current_validator_set", Optional(&VALIDATORS)),
        ("next_validator_set", Optional(&VALIDATORS)),
        ("block_hash", HASH),
    ]);
    pub(super) POOLS = Struct(&[("pools", List(&Pair(&ADDRESS, &Optional(&ANY_POOL)))), ("block_hash", HASH)]);
    pub(super) DEPOSITS = Struct(&[("deposits", List(&Pair(&OPERATOR_AND_OWNER, &Optional(&DEPOSIT)))), ("block_hash", HASH)]);
    pub(super) STAKES = Struct(&[("stakes", List(&Pair(&OPERATOR_AND_OWNER, &Optional(&STAKE)))), ("block_hash", HASH)]);
    pub(super) VIEW = Struct(&[("command_receipt", COMMAND_RECEIPT_1)]);
    pub(super) VIEW_V2 = Struct(&[("command_receipt", Enum(&[("V1", COMMAND_RECEIPT_1), ("V2", COMMAND_RECEIPT_2)]))]);
}
