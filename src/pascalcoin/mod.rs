//! PascalCoin.
