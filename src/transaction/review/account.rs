//! An account of any chain.

use core::any::TypeId;
use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};

use crate::prelude::*;
use crate::values::text::{debug_as_display, pad};

const LONGEST_ADDRESS: usize = 32;

/// A chain's address type, as `N` bytes that an [`Account`] can hold.
pub(crate) trait AddressBytes<const N: usize>: fmt::Display + 'static {
    /// How many of the first bytes say which account it is.
    const IDENTITY_LENGTH: usize = N;
    /// This is false where the ledger assigns accounts.
    const DERIVED_FROM_KEY: bool = true;

    /// Journals store these bytes, so their layout never changes.
    fn pack(&self) -> [u8; N];

    /// Gets back what [`Self::pack`] gave, with no check.
    fn unpack(bytes: [u8; N]) -> Self;
}

/// Gives an address type its `Debug`, its `serde`, and its conversions to and from an [`Account`].
macro_rules! address_traits {
    ($address:ty) => {
        $crate::values::text::debug_as_display!($address);
        $crate::values::serde::serde_as_text!($address);

        impl From<$address> for $crate::transaction::review::Account {
            fn from(address: $address) -> Self {
                Self::new(&address)
            }
        }

        impl TryFrom<$crate::transaction::review::Account> for $address {
            type Error = $crate::values::error::Error;

            fn try_from(account: $crate::transaction::review::Account) -> Result<Self> {
                account.to_address()
            }
        }
    };
}
pub(crate) use address_traits;

/// An account on some chain. It displays as that chain's users write it, and compares by value:
/// two formats of one account are equal. `TryFrom` gives the chain's own address type back.
#[derive(Clone, Copy)]
pub struct Account {
    bytes: [u8; LONGEST_ADDRESS],
    form: &'static AddressForm,
}

/// What is known of the address type that an account came from.
struct AddressForm {
    type_id: TypeId,
    identity_length: usize,
    is_derived_from_key: bool,
    spell: fn(&[u8; LONGEST_ADDRESS]) -> String,
}

impl Account {
    pub(super) const UNKNOWN: Self = Self {
        bytes: [0; LONGEST_ADDRESS],
        form: &AddressForm {
            type_id: TypeId::of::<()>(),
            identity_length: 0,
            is_derived_from_key: true,
            spell: |_| "the signer's account".to_owned(),
        },
    };

    /// Holds `address` without formatting it, which a batch of a million rows never needs.
    pub(crate) fn new<A: AddressBytes<N>, const N: usize>(address: &A) -> Self {
        const { assert!(N <= LONGEST_ADDRESS) };
        let mut bytes = [0; LONGEST_ADDRESS];
        bytes[..N].copy_from_slice(&address.pack());
        let form = const {
            &AddressForm {
                type_id: TypeId::of::<A>(),
                identity_length: A::IDENTITY_LENGTH,
                is_derived_from_key: A::DERIVED_FROM_KEY,
                spell: |bytes| A::unpack(core::array::from_fn(|index| bytes[index])).to_string(),
            }
        };
        Self { bytes, form }
    }

    /// The address that it was made from, if that was an `A`.
    pub(crate) fn to_address<A: AddressBytes<N>, const N: usize>(self) -> Result<A> {
        if self.form.type_id != TypeId::of::<A>() {
            let problem = format!("{self} is another kind of address");
            return Err(Error::conflict(problem, "look at the review's chain and type first"));
        }
        Ok(A::unpack(core::array::from_fn(|index| self.bytes[index])))
    }

    /// This is false for the signer of a request that was reviewed without a key.
    pub fn is_known(&self) -> bool {
        self.form.identity_length > 0
    }

    pub(super) fn is_derived_from_key(&self) -> bool {
        self.form.is_derived_from_key
    }

    /// The bytes that tell it from the chain's other accounts. Journals store them.
    pub(crate) fn identity(&self) -> &[u8] {
        &self.bytes[..self.form.identity_length]
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad(f, (self.form.spell)(&self.bytes))
    }
}

debug_as_display!(Account);

impl PartialEq for Account {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Account {}

impl Ord for Account {
    fn cmp(&self, other: &Self) -> Ordering {
        self.identity().cmp(other.identity())
    }
}

impl PartialOrd for Account {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Account {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}
