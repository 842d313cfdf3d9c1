//! pascalcoin
