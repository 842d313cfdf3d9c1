#![cfg(feature = "parallelchain")]
