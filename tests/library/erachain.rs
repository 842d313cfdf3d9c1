#![cfg(feature = "erachain")]
