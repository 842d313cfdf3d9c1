//! Cutting a stream of JPEG or PNG pictures into files, each as soon as it has arrived.

use std::io::{self, BufRead, Read, Take};

use super::limits::IMAGE_BYTES;
use crate::prelude::*;
use crate::values::limits::MIB;

/// The start marker, and the first half of the next one.
const JPEG_START: &[u8] = b"\xff\xd8\xff";
const PNG_START: &[u8] = b"\x89PNG\r\n\x1a\n";

/// A stream of pictures. One that was cut short is given as it is, and bytes between two pictures
/// are skipped.
pub(crate) struct PictureStream<R> {
    source: Take<R>,
    /// The start of the next picture, if it began before the last one ended.
    ahead: Vec<u8>,
}

/// Whether a file with this start may be such a stream. A single picture counts as one.
pub(crate) fn is_stream(start: &[u8]) -> bool {
    start.starts_with(JPEG_START) || start.starts_with(PNG_START)
}

impl<R: BufRead> PictureStream<R> {
    pub(crate) fn new(source: R) -> Self {
        Self { source: source.take(0), ahead: Vec::new() }
    }

    fn next_file(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut file = core::mem::take(&mut self.ahead);
        loop {
            if file.ends_with(JPEG_START) {
                return self.rest_of_jpeg().map(Some);
            }
            if file.ends_with(PNG_START) {
                return self.rest_of_png().map(Some);
            }
            file.drain(..file.len().saturating_sub(PNG_START.len()));
            if self.copy::<1>(&mut file)?.is_none() {
                return Ok(None);
            }
        }
    }

    /// Reads the rest of a JPEG. Segments are skipped by their lengths, because a thumbnail inside
    /// one has its own end marker.
    fn rest_of_jpeg(&mut self) -> io::Result<Vec<u8>> {
        let mut file = JPEG_START.to_vec();
        loop {
            match self.copy(&mut file)? {
                None | Some([0xd9]) => return Ok(file),
                Some([0xd8]) => {
                    self.ahead = file.split_off(file.len() - 2);
                    return Ok(file);
                }
                Some([0xff]) => continue,
                // These markers have no length.
                Some([0x00 | 0x01 | 0xd0..=0xd7]) => {}
                Some(_) => {
                    let length = self.copy(&mut file)?.map_or(0, u16::from_be_bytes);
                    self.copy_many(length.saturating_sub(2).into(), &mut file)?;
                }
            }
            self.source.read_until(0xff, &mut file)?;
        }
    }

    fn rest_of_png(&mut self) -> io::Result<Vec<u8>> {
        let mut file = PNG_START.to_vec();
        while let (Some(length), Some(name)) = (self.copy(&mut file)?, self.copy::<4>(&mut file)?)
            && name.iter().all(u8::is_ascii_alphabetic)
        {
            // A checksum follows the data.
            self.copy_many(u64::from(u32::from_be_bytes(length)) + 4, &mut file)?;
            if name == *b"IEND" {
                break;
            }
        }
        Ok(file)
    }

    /// Adds the next bytes to `file`, and gives them unless the stream ends first.
    fn copy<const N: usize>(&mut self, file: &mut Vec<u8>) -> io::Result<Option<[u8; N]>> {
        let before = file.len();
        self.copy_many(N as u64, file)?;
        Ok(file[before..].try_into().ok())
    }

    fn copy_many(&mut self, count: u64, file: &mut Vec<u8>) -> io::Result<()> {
        self.source.by_ref().take(count).read_to_end(file).map(drop)
    }
}

impl<R: BufRead> Iterator for PictureStream<R> {
    type Item = Result<Vec<u8>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.source.set_limit(IMAGE_BYTES as u64 + 1);
        let file = self.next_file().map_err(|cause| Error::io("read a picture", cause));
        if self.source.limit() == 0 {
            let problem =
                format!("a picture is larger than the limit of {} MiB", IMAGE_BYTES / MIB);
            return Some(Err(Error::too_large(problem, "check that it is the right file")));
        }
        file.transpose()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const JPEG: &[u8] =
        b"\xff\xd8\xff\xe1\0\x06\xff\xd8\xff\xd9\xff\xda\0\x02a\xff\0\xff\xd0\xff\xff\xd9";
    const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\x04IDATIENDsums\0\0\0\0IENDsums";

    fn files(stream: &[u8]) -> Vec<Vec<u8>> {
        PictureStream::new(io::BufReader::with_capacity(3, stream)).map(Result::unwrap).collect()
    }

    #[test]
    fn each_picture_ends_at_its_own_end() {
        let cut = &JPEG[..15];
        let stream = [JPEG, b"--boundary\xff\r\n", PNG, PNG, cut, JPEG, &PNG[..20]].concat();
        assert_eq!(files(&stream), [JPEG, PNG, PNG, cut, JPEG, &PNG[..20]]);
    }

    proptest! {
        #[test]
        fn damage_makes_no_bytes_up(at: prop::sample::Index, byte: u8, end: prop::sample::Index) {
            let mut stream = [JPEG, PNG, JPEG, PNG].concat();
            *at.get_mut(&mut stream) = byte;
            stream.truncate(end.index(stream.len()));
            for file in files(&stream) {
                prop_assert!(stream.windows(file.len()).any(|window| window == file));
            }
        }
    }
}
