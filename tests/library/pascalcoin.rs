#![cfg(feature = "pascalcoin")]
