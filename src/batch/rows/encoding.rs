//! This module converts a file from its encoding to UTF-8.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::{Source, lines};
use crate::prelude::*;

/// This stands for bytes that the encoding does not have. It is not UTF-8, so their cell is
/// refused.
const INVALID: u8 = 0xff;

/// Returns an encoding by its usual name, or a Windows code page by its number.
pub(crate) fn named(name: &str) -> Option<&'static Encoding> {
    let name = name.to_ascii_lowercase().replace('_', "-");
    let label = match name.trim_start_matches("cp").trim_start_matches("windows-") {
        "932" | "shift-jis" => "shift_jis".to_owned(),
        "936" => "gbk".to_owned(),
        "949" => "euc-kr".to_owned(),
        "950" => "big5".to_owned(),
        "65001" => "utf-8".to_owned(),
        "latin-1" => "latin1".to_owned(),
        "mac-roman" | "macroman" => "macintosh".to_owned(),
        page => format!("windows-{page}"),
    };
    [name, label].iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

pub(super) fn not_utf8() -> Error {
    let problem = "the text is not UTF-8, and its letters depend on the code page";
    let mend = "save the file as UTF-8, or name its code page";
    Error::new(ErrorKind::Ambiguous, problem, mend)
        .hinting(Setting::Encoding.set_to("windows-1252"))
}

/// Returns the file as UTF-8, and whether it or the user declared its encoding. An undeclared one
/// that is not UTF-16 is left as it is.
pub(super) fn to_utf8<'a>(
    mut file: Source<'a>,
    stated: Option<&'static Encoding>,
) -> Result<(Source<'a>, bool)> {
    let mut start = Vec::new();
    file.by_ref().take(4).read_to_end(&mut start).map_err(lines::failed)?;
    let (encoding, mark_length) = match (start.as_slice(), Encoding::for_bom(&start)) {
        (b"\xff\xfe\0\0" | b"\0\0\xfe\xff", _) => {
            return Err(Error::unsupported("the file is in UTF-32", "save it as CSV in UTF-8"));
        }
        (_, Some((encoding, length))) => (Some(encoding), length),
        ([1..=0xff, 0, 1..=0xff, 0], _) => (Some(UTF_16LE), 0),
        ([0, 1..=0xff, 0, 1..=0xff], _) => (Some(UTF_16BE), 0),
        _ => (stated, 0),
    };
    let bytes = Cursor::new(start.split_off(mark_length)).chain(file);
    let Some(other) = encoding.filter(|encoding| *encoding != UTF_8) else {
        return Ok((Box::new(bytes), encoding.is_some()));
    };
    let decoder = Some(other.new_decoder_without_bom_handling());
    Ok((
        Box::new(Decoding { bytes: BufReader::new(bytes), decoder, text: Cursor::default() }),
        true,
    ))
}

struct Decoding<R> {
    bytes: BufReader<R>,
    /// This is `None` once the file has ended.
    decoder: Option<Decoder>,
    text: Cursor<Vec<u8>>,
}

impl<R: Read> Read for Decoding<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.text.fill_buf()?.is_empty() {
            let Some(decoder) = &mut self.decoder else { break };
            let (bytes, mut text) = (self.bytes.fill_buf()?, vec![0; 1024]);
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut text, bytes.is_empty());
            text.truncate(written);
            match result {
                DecoderResult::Malformed(..) => text.push(INVALID),
                DecoderResult::InputEmpty if bytes.is_empty() => self.decoder = None,
                DecoderResult::InputEmpty | DecoderResult::OutputFull => {}
            }
            self.bytes.consume(read);
            self.text = Cursor::new(text);
        }
        self.text.read(buffer)
    }
}
