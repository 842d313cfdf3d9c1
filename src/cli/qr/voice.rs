//! How a scan tells the person what is going on.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::cli::terminal;
use crate::prelude::*;
use crate::transport::qr::Collector;

/// Reports on a scan, by default on standard error.
#[derive(Default)]
pub(super) struct Voice {
    is_caption: bool,
    said: Mutex<Said>,
}

#[derive(Default)]
struct Said {
    progress: Option<(usize, usize)>,
    caption: String,
    warnings: Vec<String>,
}

impl Voice {
    /// Reports in the caption under a code, as a line on standard error would scroll the code away.
    pub(super) fn in_caption() -> Self {
        Self { is_caption: true, said: Mutex::default() }
    }

    pub(super) fn is_caption(&self) -> bool {
        self.is_caption
    }

    pub(super) fn caption(&self) -> String {
        self.said().caption.clone()
    }

    pub(super) fn note(&self, text: &str) {
        if self.is_caption {
            text.clone_into(&mut self.said().caption);
        } else {
            terminal::note(text);
        }
    }

    pub(super) fn warning(&self, text: &str) {
        if self.is_caption {
            self.note(text);
            self.said().warnings.push(text.to_owned());
        } else {
            terminal::warning(text);
        }
    }

    /// A live source reports every frame, since someone is holding the scanner or the camera.
    pub(super) fn progress(&self, collector: &Collector, is_live: bool) {
        let Some((have, need)) = collector.progress() else { return };
        let step = (if is_live { have } else { have * 20 / need }, need);
        if self.said().progress.replace(step) != Some(step) {
            self.note(&format!("{have} of {need} frames"));
        }
    }

    /// Once the code is gone, there is room for the warnings in full.
    pub(super) fn repeat_warnings(&self) {
        self.said().warnings.iter().for_each(terminal::warning);
    }

    fn said(&self) -> MutexGuard<'_, Said> {
        self.said.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
