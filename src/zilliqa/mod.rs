//! Zilliqa.
