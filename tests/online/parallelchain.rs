//! parallelchain
