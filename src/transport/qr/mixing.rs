//! Which fragments a frame mixes: the draw that BC-UR's fountain code prescribes.
//!
//! `ur` makes the same draw, but shows it only for frames that it encoded itself.
#![allow(
    clippy::float_arithmetic,
    clippy::cast_precision_loss,
    clippy::cast_possible_truncation,
    clippy::cast_sign_loss,
    reason = "the format defines the draw in doubles"
)]

use rand_xoshiro::Xoshiro256StarStar;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

use crate::prelude::*;

/// Walker's alias table for how many fragments to mix: `d` of them, with weight `1 / d`.
pub(super) struct Mixing {
    checksum: u32,
    /// The chance of staying in a column, and the column to go to otherwise.
    columns: Vec<(f64, usize)>,
}

impl Mixing {
    pub(super) fn new(count: usize, checksum: u32) -> Self {
        let weights = (1..=count).map(|degree| 1.0 / degree as f64);
        let scale = count as f64 / weights.clone().sum::<f64>();
        let mut weights: Vec<f64> = weights.map(|weight| weight * scale).collect();
        let (mut light, mut heavy): (Vec<_>, Vec<_>) =
            (0..count).rev().partition(|column| weights[*column] < 1.0);
        let mut columns = vec![(1.0, 0); count];
        while let (Some(taker), Some(giver)) = (light.pop(), heavy.pop()) {
            columns[taker] = (weights[taker], giver);
            weights[giver] += weights[taker] - 1.0;
            if weights[giver] < 1.0 { &mut light } else { &mut heavy }.push(giver);
        }
        Self { checksum, columns }
    }

    /// The fragments, counted from 0, in the frame with that number, counted from 1.
    pub(super) fn fragments(&self, sequence: u32) -> Vec<usize> {
        let count = self.columns.len();
        if (1..=count).contains(&(sequence as usize)) {
            return vec![sequence as usize - 1];
        }
        let mut random = Draws::new(sequence, self.checksum);
        let column = random.below(count);
        let (chance, alias) = self.columns[column];
        let degree = 1 + if random.fraction() < chance { column } else { alias };
        let mut left: Vec<usize> = (0..count).collect();
        (0..degree).map(|_| left.remove(random.below(left.len()))).collect()
    }
}

/// The format's draws from xoshiro256**. Nothing secret depends on them.
struct Draws(Xoshiro256StarStar);

impl Draws {
    fn new(sequence: u32, checksum: u32) -> Self {
        let mut seed: [u8; 32] =
            Sha256::digest([sequence.to_be_bytes(), checksum.to_be_bytes()].as_flattened()).into();
        // The format reads the words big-endian, and the crate little-endian.
        seed.chunks_mut(8).for_each(<[u8]>::reverse);
        Self(Xoshiro256StarStar::from_seed(seed))
    }

    fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.fraction() * bound as f64) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::transport::qr::frame::Stamp;

    #[test]
    fn draws_as_the_ur_crate_does() {
        for count in (1..40).chain([255, 1000, 4096]) {
            let message = vec![7; count];
            let mixing = Mixing::new(count, Stamp::of(&message).checksum);
            let mut encoder = ur::fountain::Encoder::new(&message, 1).unwrap();
            for sequence in (1..).take(count + 60) {
                assert_eq!(mixing.fragments(sequence), encoder.next_part().indexes());
            }
        }
    }
}
