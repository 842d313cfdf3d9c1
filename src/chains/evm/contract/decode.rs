//! Reading arguments that are encoded in the one canonical way.
//!
//! A general decoder follows offsets wherever they point, so a few words can stand for gigabytes,
//! and bytes that no offset reaches go unseen. Here each part must start where the last one ended.
//! So the work is linear, and what is read encodes back to exactly the bytes.

use ruint::aliases::U256;

use crate::prelude::*;

const WORD: usize = 32;

/// A Solidity type. No tuple or fixed array is empty, except a function's own list of parameters.
#[derive(Clone)]
#[cfg_attr(not(feature = "abi"), expect(dead_code, reason = "our own table needs only some"))]
pub(crate) enum Shape {
    Address,
    Bool,
    /// An unsigned integer of this many bits.
    Uint(usize),
    Int(usize),
    /// A byte string of this length.
    FixedBytes(usize),
    Bytes,
    String,
    Array(Box<Shape>),
    FixedArray(Box<Shape>, usize),
    Tuple(Vec<Shape>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Argument {
    Address([u8; 20]),
    Bool(bool),
    Uint(U256),
    /// A negative integer, held as its magnitude.
    Negative(U256),
    Bytes(Vec<u8>),
    /// A string, which need not be UTF-8.
    String(Vec<u8>),
    List(Vec<Argument>),
    /// A struct of typed data, whose members' names are signed.
    #[cfg(feature = "abi")]
    Struct(Vec<(String, Argument)>),
}

/// The arguments, if `data` is their encoding and nothing more.
pub(crate) fn exactly(shapes: &[Shape], data: &[u8]) -> Option<Vec<Argument>> {
    sequence(shapes.iter(), data).filter(|(_, used)| *used == data.len()).map(|(all, _)| all)
}

impl Shape {
    /// The type's length in bytes, or `None` if that varies and the value is reached by an offset.
    fn fixed_length(&self) -> Option<usize> {
        match self {
            Self::Bytes | Self::String | Self::Array(_) => None,
            Self::FixedArray(item, count) => Some(item.fixed_length()?.saturating_mul(*count)),
            Self::Tuple(items) => items
                .iter()
                .try_fold(0_usize, |sum, item| Some(sum.saturating_add(item.fixed_length()?))),
            _ => Some(WORD),
        }
    }
}

/// This function and those below return what they read from the start of `data`, and how many bytes
/// that took.
fn sequence<'a>(
    shapes: impl Iterator<Item = &'a Shape> + Clone,
    data: &[u8],
) -> Option<(Vec<Argument>, usize)> {
    let add_head = |sum: usize, shape: &Shape| {
        sum.checked_add(shape.fixed_length().unwrap_or(WORD)).filter(|sum| *sum <= data.len())
    };
    let (mut head, mut tail) = (0, shapes.clone().try_fold(0, add_head)?);
    let mut all = Vec::new();
    for shape in shapes {
        let place = if shape.fixed_length().is_some() {
            &mut head
        } else {
            length(data.get(head..)?).filter(|offset| *offset == tail)?;
            head += WORD;
            &mut tail
        };
        let (argument, used) = one(shape, data.get(*place..)?)?;
        *place += used;
        all.push(argument);
    }
    Some((all, tail))
}

fn one(shape: &Shape, data: &[u8]) -> Option<(Argument, usize)> {
    let list = |(items, used): (Vec<Argument>, usize)| (Argument::List(items), used);
    let (word, rest) = data.split_first_chunk::<WORD>()?;
    let number = U256::from_be_bytes(*word);
    let argument = match shape {
        Shape::Address => Argument::Address(word.strip_prefix(&[0; 12])?.try_into().ok()?),
        Shape::Bool => (number <= U256::ONE).then(|| Argument::Bool(!number.is_zero()))?,
        Shape::Uint(bits) => (number.bit_len() <= *bits).then_some(Argument::Uint(number))?,
        Shape::Int(bits) if number.bit_len() < *bits => Argument::Uint(number),
        Shape::Int(bits) => {
            ((!number).bit_len() < *bits).then(|| Argument::Negative(number.wrapping_neg()))?
        }
        Shape::FixedBytes(size) => Argument::Bytes(padded(word, *size)?.0),
        Shape::Bytes | Shape::String => {
            let (bytes, used) = padded(rest, length(word)?)?;
            let make = if let Shape::Bytes = shape { Argument::Bytes } else { Argument::String };
            return Some((make(bytes), WORD + used));
        }
        Shape::Array(item) => {
            let (items, used) = sequence(core::iter::repeat_n(&**item, length(word)?), rest)?;
            return Some(list((items, WORD + used)));
        }
        Shape::FixedArray(item, count) => {
            return sequence(core::iter::repeat_n(&**item, *count), data).map(list);
        }
        Shape::Tuple(items) => return sequence(items.iter(), data).map(list),
    };
    Some((argument, WORD))
}

pub(super) fn length(data: &[u8]) -> Option<usize> {
    U256::from_be_bytes(*data.first_chunk::<WORD>()?).try_into().ok()
}

fn padded(data: &[u8], length: usize) -> Option<(Vec<u8>, usize)> {
    let used = length.checked_next_multiple_of(WORD)?;
    let (bytes, padding) = data.get(..used)?.split_at(length);
    padding.iter().all(|byte| *byte == 0).then(|| (bytes.to_vec(), used))
}
