//! Solving for a message's fragments, by Gaussian elimination over GF(2).
//!
//! `ur::Decoder` needs more frames, can stall when it has enough, and takes cubic time over
//! mixed ones. Here a frame costs at most one pass over those before it, and none is wasted.

use super::frame::{Frame, Stamp};
use super::mixing::Mixing;
use crate::prelude::*;

/// `data` is the XOR of the fragments whose bits are set.
#[derive(Clone)]
struct Equation {
    fragments: Vec<u64>,
    data: Vec<u8>,
}

impl Equation {
    fn first(&self) -> Option<usize> {
        let word = self.fragments.iter().position(|word| *word != 0)?;
        Some(word * 64 + self.fragments[word].trailing_zeros() as usize)
    }

    fn flip(&mut self, fragment: usize) {
        self.fragments[fragment / 64] ^= 1 << (fragment % 64);
    }
}

fn xor<T: Copy + core::ops::BitXorAssign>(target: &mut [T], other: &[T]) {
    target.iter_mut().zip(other).for_each(|(target, other)| *target ^= *other);
}

/// The frames of a message that was cut into fragments of one length.
pub(super) struct Fountain {
    identity: Stamp,
    fragment_length: usize,
    mixing: Mixing,
    /// Each equation is stored at the index of its first fragment.
    equations: Vec<Option<Equation>>,
    missing: usize,
}

impl Fountain {
    /// An empty fountain for frames like this one.
    pub(super) fn shaped_as(frame: &Frame) -> Self {
        Self {
            identity: frame.identity,
            fragment_length: frame.data.len(),
            mixing: Mixing::new(frame.count, frame.identity.checksum),
            equations: vec![None; frame.count],
            missing: frame.count,
        }
    }

    pub(super) fn takes(&self, frame: &Frame) -> bool {
        (frame.identity, frame.data.len()) == (self.identity, self.fragment_length)
    }

    pub(super) fn count(&self) -> usize {
        self.equations.len()
    }

    /// How many more frames it needs, at the least.
    pub(super) fn missing(&self) -> usize {
        self.missing
    }

    /// Adds a frame that it [takes](Self::takes).
    pub(super) fn add(&mut self, frame: Frame) -> Result<()> {
        let mut new = Equation { fragments: vec![0; self.count().div_ceil(64)], data: frame.data };
        self.mixing.fragments(frame.sequence).into_iter().for_each(|fragment| new.flip(fragment));
        while let Some(first) = new.first() {
            let Some(known) = &self.equations[first] else {
                self.equations[first] = Some(new);
                self.missing -= 1;
                return Ok(());
            };
            xor(&mut new.fragments, &known.fragments);
            xor(&mut new.data, &known.data);
        }
        if is_zero(&new.data) { Ok(()) } else { Err(contradiction()) }
    }

    /// The message, once no frame is missing.
    pub(super) fn solve(self) -> Result<Vec<u8>> {
        let length = self.fragment_length;
        let mut message = vec![0; self.count() * length];
        for (index, equation) in self.equations.into_iter().enumerate().rev() {
            let mut equation = equation.ok_or_else(contradiction)?;
            equation.flip(index);
            while let Some(later) = equation.first() {
                xor(&mut equation.data, &message[later * length..]);
                equation.flip(later);
            }
            message[index * length..][..length].copy_from_slice(&equation.data);
        }
        let padding = message.split_off(self.identity.length);
        if !is_zero(&padding) || Stamp::of(&message) != self.identity {
            let problem = "the frames add up to a document that fails its checksum";
            return Err(Error::checksum(problem, "make the frames again"));
        }
        Ok(message)
    }
}

fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|byte| *byte == 0)
}

pub(super) fn contradiction() -> Error {
    let problem = "frames that claim to be of one document contradict each other";
    Error::conflict(problem, "make the frames again, and give only those")
}
