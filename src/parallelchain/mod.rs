//! ParallelChain.
