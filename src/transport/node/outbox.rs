//! Signed payments on the disk, so that one that is interrupted is finished and not made again.
//!
//! Each is saved before it is sent. An empty file beside it marks it until its outcome is known.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::prelude::*;
use crate::transaction::document::Signed;
use crate::transaction::review::{Operation, Review};
use crate::values::file::{AtomicFile, Readers, cannot_write};

const MARK: &str = "unsettled";

/// A folder of saved payments.
pub(crate) struct Outbox<'a>(&'a Path);

/// The file of one payment.
pub(crate) struct Saved(pub PathBuf);

/// A saved payment whose outcome is not known.
pub(crate) struct Unsettled {
    pub saved: Saved,
    /// Whether it pays the same amount to the same recipient as the new payment, whatever its
    /// nonce, time and fee.
    pub is_alike: bool,
}

impl<'a> Outbox<'a> {
    /// Opens the folder. One that cannot be written to is refused now, before there is a document
    /// to lose.
    pub(crate) fn open(folder: &'a Path) -> Result<Self> {
        fs::create_dir_all(folder).map_err(|cause| cannot_write(folder, cause))?;
        AtomicFile::new(&folder.join("signed.json"), Readers::Usual)?;
        Ok(Self(folder))
    }

    /// The saved payments on the chain of `review` whose outcome is not known.
    pub(crate) fn unsettled(&self, review: &Review) -> Result<Vec<Unsettled>> {
        let failed = |cause| Error::io(format_args!("read {}", self.0.display()), cause);
        let (start, mut found) = (format!("signed-{}-", review.chain), Vec::new());
        for entry in fs::read_dir(self.0).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            let mark = entry.path();
            if mark.extension().is_some_and(|extension| extension == MARK)
                && entry.file_name().as_encoded_bytes().starts_with(start.as_bytes())
            {
                let saved = Saved(mark.with_extension(""));
                // A file that cannot be read could be any payment.
                let is_alike = saved.review().is_none_or(|earlier| is_alike(&earlier, review));
                found.push(Unsettled { saved, is_alike });
            }
        }
        Ok(found)
    }

    /// When this returns, the document and its mark are on the disk.
    pub(crate) fn save(&self, signed: &Signed) -> Result<Saved> {
        let text = format!("{}\n", signed.to_document());
        // Ids are long, and some start alike or have a slash.
        let tag = const_hex::encode(&Sha256::digest(&text)[..8]);
        let saved = Saved(self.0.join(format!("signed-{}-{tag}.json", signed.chain())));
        let mut file = AtomicFile::new(&saved.0, Readers::Usual)?;
        file.write_all(text.as_bytes()).map_err(|cause| cannot_write(&saved.0, cause))?;
        file.replace()?;
        AtomicFile::new(&saved.mark(), Readers::Usual)?.replace()?;
        Ok(saved)
    }
}

impl Saved {
    pub(crate) fn mark(&self) -> PathBuf {
        self.0.with_added_extension(MARK)
    }

    /// Removes the mark. Call it only once the outcome has been reported.
    pub(crate) fn settle(&self) -> Result<()> {
        match fs::remove_file(self.mark()) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
                Err(Error::io(format_args!("remove {}", self.mark().display()), cause))
            }
            _ => Ok(()),
        }
    }

    fn review(&self) -> Option<Review> {
        let document = fs::read_to_string(&self.0).ok()?.parse().ok()?;
        Some(Signed::from_document(&document).ok()?.review())
    }
}

fn is_alike(earlier: &Review, review: &Review) -> bool {
    let paid = |operation: &Operation| (operation.to, operation.amounts.clone());
    earlier.network == review.network
        && review.from.is_none_or(|from| earlier.from == Some(from))
        && earlier.operations.iter().map(paid).eq(review.operations.iter().map(paid))
}
