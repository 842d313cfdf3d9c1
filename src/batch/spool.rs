//! Where transactions wait between their review and their signature.

use std::io::{self, Read, Seek, SeekFrom, Write};

use sha2::{Digest, Sha256};
use tempfile::SpooledTempFile;

use super::limits::{self, BYTES};
use crate::prelude::*;
use crate::transaction::document::{Series, Unsigned};
use crate::values::json::Json;
use crate::values::limits::MIB;

const IN_MEMORY: usize = 4 * MIB;
/// Blocks are joined in a run only up to this size.
const RUN_BYTES: usize = MIB;

/// A run of transactions. For each it holds the row, the signing bytes, the carried fields, and the
/// public key unless that is the first row's.
#[derive(Default)]
pub(super) struct Block(Vec<u8>);

impl Block {
    pub(super) fn push(&mut self, row: u32, unsigned: &Unsigned, has_other_key: bool) {
        let carried = unsigned.carried_fields().map(|fields| fields.to_string());
        self.0.extend(row.to_le_bytes());
        let key = if has_other_key { unsigned.public_key().as_bytes() } else { &[] };
        for part in [unsigned.signing_bytes(), carried.unwrap_or_default().as_bytes(), key] {
            self.0.extend(part.len().to_le_bytes());
            self.0.extend_from_slice(part);
        }
    }

    pub(super) fn digest(&self) -> [u8; 32] {
        Sha256::digest(&self.0).into()
    }
}

/// A block as it was read back. It is not trusted until it matches its digest.
pub(super) struct Stored {
    block: Block,
    digest: [u8; 32],
}

impl Stored {
    /// The rows, each with its transaction, which is decoded only when it is asked for.
    pub(super) fn rows<'a>(
        &'a self,
        series: &'a Series,
    ) -> Result<impl Iterator<Item = (u64, impl FnOnce() -> Result<Unsigned> + 'a)>> {
        if self.block.digest() != self.digest {
            let problem = "the temporary file changed after the review";
            return Err(Error::new(ErrorKind::Io, problem, "check this machine and its disk"));
        }
        let mut rest = self.block.0.as_slice();
        Ok(core::iter::from_fn(move || {
            let row = u64::from(u32::from_le_bytes(take_array(&mut rest)?));
            let (signing_bytes, carried) = (take_part(&mut rest)?, take_part(&mut rest)?);
            let key = take_part(&mut rest)?;
            let decode = move || {
                let carried = match carried {
                    [] => Ok(Json::Object(Vec::new())),
                    text => String::from_utf8_lossy(text).parse(),
                };
                let read = carried.and_then(|it| series.read(row, signing_bytes, &it, key));
                read.map_err(|error| error.in_row(row))
            };
            Some((row, decode))
        }))
    }
}

fn take_array<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}

fn take_part<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::from_le_bytes(take_array(rest)?);
    rest.split_off(..length)
}

/// Blocks, in memory while they are few and then in a file with no name. Their digests never
/// leave memory.
pub(super) struct Spool {
    file: SpooledTempFile,
    index: Vec<Extent>,
    length: u64,
}

#[derive(Clone, Copy)]
struct Extent {
    last_row: u32,
    offset: u64,
    length: usize,
    digest: [u8; 32],
}

impl Spool {
    pub(super) fn new() -> Self {
        Self { file: SpooledTempFile::new(IN_MEMORY), index: Vec::new(), length: 0 }
    }

    /// Every block is pushed before any is read.
    pub(super) fn push(&mut self, block: &Block, digest: [u8; 32], last_row: u32) -> Result<()> {
        self.index.push(Extent { last_row, offset: self.length, length: block.0.len(), digest });
        self.length += block.0.len() as u64;
        if self.length > BYTES {
            return Err(limits::exceeded(BYTES >> 30, "GiB of transactions"));
        }
        self.file.write_all(&block.0).map_err(failed)
    }

    pub(super) fn blocks(&self) -> usize {
        self.index.len()
    }

    /// Reads the blocks back in runs of up to `most`, each with its size in bytes.
    pub(super) fn into_runs(
        self,
        most: usize,
    ) -> impl Iterator<Item = (Result<Vec<Stored>>, usize)> {
        let (mut file, mut index) = (self.file, self.index.into_iter().peekable());
        core::iter::from_fn(move || {
            let mut run = vec![index.next()?];
            let mut bytes = run[0].length;
            while run.len() < most
                && let Some(next) = index.next_if(|next| bytes + next.length <= RUN_BYTES)
            {
                bytes += next.length;
                run.push(next);
            }
            Some((run.into_iter().map(|extent| extent.read(&mut file)).collect(), bytes))
        })
    }

    /// The transaction of one row.
    pub(super) fn find(&mut self, row: u32, series: &Series) -> Result<Option<Unsigned>> {
        let place = self.index.partition_point(|entry| entry.last_row < row);
        let Some(entry) = self.index.get(place) else { return Ok(None) };
        let stored = entry.read(&mut self.file)?;
        let found = stored.rows(series)?.find(|(number, _)| *number == u64::from(row));
        found.map(|(_, decode)| decode()).transpose()
    }
}

impl Extent {
    fn read(self, file: &mut SpooledTempFile) -> Result<Stored> {
        let mut bytes = vec![0; self.length];
        let read =
            file.seek(SeekFrom::Start(self.offset)).and_then(|_| file.read_exact(&mut bytes));
        read.map_err(failed)?;
        Ok(Stored { block: Block(bytes), digest: self.digest })
    }
}

fn failed(cause: io::Error) -> Error {
    let folder = std::env::temp_dir();
    Error::io(format_args!("keep the batch in a temporary file in {}", folder.display()), cause)
}

#[cfg(all(test, feature = "quarkchain"))]
mod tests {
    use super::*;
    use crate::{BuildContext, Curve, SecretKey, quarkchain};

    #[test]
    fn no_altered_byte_is_read_back() {
        let key = SecretKey::from_bytes(Curve::Secp256k1, &[7; 32]).unwrap();
        let request = quarkchain::CHAIN.example_request("transfer").unwrap();
        let unsigned = Unsigned::from_request(&request, BuildContext::for_key(&key)).unwrap();
        let (mut block, mut spool, series) = (Block::default(), Spool::new(), unsigned.series());
        block.push(2, &unsigned, true);
        spool.push(&block, block.digest(), 2).unwrap();
        assert_eq!(spool.find(2, &series).unwrap().unwrap().to_document(), unsigned.to_document());

        for place in 0..block.0.len() {
            let mut altered = block.0.clone();
            altered[place] ^= 1;
            spool.file.rewind().unwrap();
            spool.file.write_all(&altered).unwrap();
            assert!(spool.find(2, &series).unwrap_err().to_string().contains("changed"));
        }
    }
}
