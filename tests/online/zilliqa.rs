//! zilliqa
