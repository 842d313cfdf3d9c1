//! What `std`'s prelude would give, and the crate's error types.

pub(crate) use alloc::borrow::{Cow, ToOwned};
pub(crate) use alloc::boxed::Box;
pub(crate) use alloc::string::{String, ToString};
pub(crate) use alloc::vec::Vec;
pub(crate) use alloc::{format, vec};

pub(crate) use crate::values::error::{Error, ErrorKind, Locate, Result, Text};
pub(crate) use crate::values::setting::Setting;
