//! QuarkChain.
