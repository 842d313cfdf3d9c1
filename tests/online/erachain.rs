//! erachain
