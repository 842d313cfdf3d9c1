//! Frames that a scanner typed as on a US keyboard, into a computer with another layout.
//!
//! Only the letters must be put right. A frame's punctuation is known by its place, and its
//! numbers are inside it too, under the checksum that shows which layout it was.

use minicbor::Decoder;
use ur::bytewords::{self, Style};

use super::parcel::Packing;
use crate::prelude::*;

/// What the US keys from A to Z type, with Shift and without.
struct Keymap([&'static str; 2]);

const KEYMAPS: [Keymap; 7] = [
    // Spanish, Italian, Portuguese, Nordic and others move only the punctuation.
    Keymap(["ABCDEFGHIJKLMNOPQRSTUVWXYZ", "abcdefghijklmnopqrstuvwxyz"]),
    // These are QWERTZ and then AZERTY.
    Keymap(["ABCDEFGHIJKLMNOPQRSTUVWXZY", "abcdefghijklmnopqrstuvwxzy"]),
    Keymap(["QBCDEFGHIJKL?NOPARSTUVZXYW", "qbcdefghijkl,noparstuvzxyw"]),
    // These are Dvorak and then Colemak.
    Keymap(["AXJE>UIDCHTNMBRL\"POYGK<QF:", "axje.uidchtnmbrl'poygk,qf;"]),
    Keymap(["ABCSFTDHUNEIMKY:QPRGLVWXJZ", "abcsftdhuneimky;qprglvwxjz"]),
    // These are Russian and then Ukrainian.
    Keymap(["ФИСВУАПРШОЛДЬТЩЗЙКЫЕГМЦЧНЯ", "фисвуапршолдьтщзйкыегмцчня"]),
    Keymap(["ФИСВУАПРШОЛДЬТЩЗЙКІЕГМЦЧНЯ", "фисвуапршолдьтщзйкіегмцчня"]),
];

/// The frames in a line that have valid checksums once the keyboard layout is undone.
pub(super) fn retyped(line: &str) -> Vec<String> {
    let mut frames = Vec::new();
    for keymap in &KEYMAPS {
        for case in keymap.0 {
            let key = |letter: u8| case.chars().nth(usize::from(letter - b'a'));
            let start: String = b"ur".iter().copied().filter_map(key).collect();
            for (at, _) in line.match_indices(&start) {
                let read = |packing| keymap.frame(&line[at..], packing);
                frames.extend(Packing::ALL.into_iter().find_map(read));
            }
        }
    }
    frames
}

impl Keymap {
    /// The letter on the US key that typed this.
    fn letter(&self, typed: char) -> Option<char> {
        let mut keys = self.0.iter().flat_map(|case| case.chars().zip('a'..='z'));
        keys.find(|(character, _)| *character == typed).map(|(_, letter)| letter)
    }

    fn frame(&self, typed: &str, packing: Packing) -> Option<String> {
        let head = format!("ur:{}/", packing.ur_type());
        let mut keys = typed.chars().map(|typed| self.letter(typed)).peekable();
        let mut letters = head.chars().map(|c| c.is_ascii_alphabetic().then_some(c));
        if !letters.all(|letter| keys.next() == Some(letter)) {
            return None;
        }
        let is_part = keys.peek()?.is_none();
        let words: String = keys.skip_while(Option::is_none).map_while(|letter| letter).collect();
        let payload = bytewords::decode(&words, Style::Minimal).ok()?;
        if !is_part {
            return Some(head + &words);
        }
        let mut decoder = Decoder::new(&payload);
        decoder.array().ok()?;
        let (sequence, count) = (decoder.u32().ok()?, decoder.u32().ok()?);
        Some(format!("{head}{sequence}-{count}/{words}"))
    }
}
