//! Admitted records wait here for the commit. Those of a large batch go to a temporary file.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use tempfile::SpooledTempFile;

use super::frames::LONGEST_BODY;
use super::record::Record;
use crate::prelude::*;
use crate::values::limits::MIB;

/// This leaves room for a body's other parts, which are short.
const LONGEST_CONTENTS: usize = LONGEST_BODY - MIB;

pub(super) struct Pending {
    /// This holds each body after its length. It is dropped if writing fails, as it may then hold
    /// half of one.
    spool: Result<BufWriter<SpooledTempFile>>,
    count: u64,
    last_origin: Vec<u8>,
    body: Vec<u8>,
}

impl Pending {
    pub(super) fn new() -> Self {
        let spool = Ok(BufWriter::new(SpooledTempFile::new(MIB)));
        Self { spool, count: 0, last_origin: Vec::new(), body: Vec::new() }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0 && self.spool.is_ok()
    }

    pub(super) fn push(&mut self, record: &Record<'_>) -> Result<()> {
        if record.effects.len() + record.nonces.len() + record.notes.len() > LONGEST_CONTENTS {
            let problem = "the transaction is too large for the journal";
            return Err(Error::too_large(problem, "split it, or give it no reference"));
        }
        self.body.clear();
        record.encode(&mut self.last_origin, &mut self.body);
        let spool = self.spool.as_mut().map_err(|error| error.clone())?;
        let length = self.body.len().to_le_bytes();
        if let Err(cause) = spool.write_all(&length).and_then(|()| spool.write_all(&self.body)) {
            let error = cannot_spool(cause);
            self.spool = Err(error.clone());
            return Err(error);
        }
        self.count += 1;
        Ok(())
    }

    pub(super) fn each(&mut self, mut visit: impl FnMut(Record<'_>) -> Result<()>) -> Result<()> {
        let spool = self.spool.as_mut().map_err(|error| error.clone())?;
        spool.rewind().map_err(cannot_spool)?;
        // Reading them all leaves the position at the end, where the next one goes.
        let (mut reader, mut last_origin) = (BufReader::new(spool.get_mut()), Vec::new());
        for _ in 0..self.count {
            read_body(&mut reader, &mut self.body).map_err(cannot_spool)?;
            visit(Record::decode(&self.body, &mut last_origin)?)?;
        }
        Ok(())
    }
}

fn read_body(reader: &mut impl Read, body: &mut Vec<u8>) -> io::Result<()> {
    let mut length = [0; size_of::<usize>()];
    reader.read_exact(&mut length)?;
    body.resize(usize::from_le_bytes(length), 0);
    reader.read_exact(body)
}

fn cannot_spool(cause: io::Error) -> Error {
    Error::io("keep the journal's new records in a temporary file", cause)
}
