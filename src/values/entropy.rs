//! Randomness, which the caller supplies.

use crate::prelude::*;

/// A source of cryptographically secure random bytes, for new keys and for encrypting.
/// Signing draws none.
pub trait Entropy {
    /// Fills all of `bytes`.
    ///
    /// # Errors
    /// [`Error::signer`], when the source fails.
    fn fill(&mut self, bytes: &mut [u8]) -> Result<()>;
}

impl dyn Entropy + '_ {
    pub(crate) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes)?;
        Ok(bytes)
    }
}

/// The operating system's randomness.
#[cfg(feature = "std")]
#[derive(Clone, Copy, Debug, Default)]
pub struct OsEntropy;

#[cfg(feature = "std")]
impl Entropy for OsEntropy {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        getrandom::fill(bytes)
            .map_err(|cause| Error::signer(format_args!("the system gave no randomness: {cause}")))
    }
}
