//! quarkchain
