#![cfg(feature = "quarkchain")]
