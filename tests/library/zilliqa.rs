#![cfg(feature = "zilliqa")]
