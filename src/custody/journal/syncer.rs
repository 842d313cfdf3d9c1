//! One sync of the journal serves all the threads that wait for one.

use std::io;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::prelude::*;

pub(crate) struct Syncer {
    sync: Box<dyn Fn() -> io::Result<()> + Send + Sync>,
    rounds: Mutex<Rounds>,
    has_ended: Condvar,
}

#[derive(Default)]
struct Rounds {
    started: u64,
    ended: u64,
    /// A system may drop the pages that it failed to write, so no later success means anything.
    failure: Option<Error>,
}

impl Syncer {
    pub(super) fn new(sync: impl Fn() -> io::Result<()> + Send + Sync + 'static) -> Self {
        Self { sync: Box::new(sync), rounds: Mutex::default(), has_ended: Condvar::new() }
    }

    /// Returns once all that was written before this call is on the disk.
    pub(crate) fn wait(&self) -> Result<()> {
        let lock = || self.rounds.lock().unwrap_or_else(PoisonError::into_inner);
        let mut rounds = lock();
        // One that is under way may have started before our write.
        let needed = rounds.started + 1;
        while rounds.ended < needed && rounds.failure.is_none() {
            if rounds.started > rounds.ended {
                rounds = self.has_ended.wait(rounds).unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            rounds.started += 1;
            drop(rounds);
            let outcome = (self.sync)();
            rounds = lock();
            rounds.ended += 1;
            rounds.failure = outcome.err().map(|cause| Error::io("sync the journal", cause));
            self.has_ended.notify_all();
        }
        rounds.failure.clone().map_or(Ok(()), Err)
    }
}

#[cfg(test)]
mod tests {
    use alloc::sync::Arc;
    use core::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn each_write_is_covered_by_a_sync_that_started_after_it() {
        let counters = Arc::new([0, 0, 0].map(AtomicU64::new));
        let [written, durable, syncs] = &*counters;
        let disk = Arc::clone(&counters);
        let syncer = Syncer::new(move || {
            let [written, durable, syncs] = &*disk;
            let covered = written.load(SeqCst);
            std::thread::sleep(core::time::Duration::from_millis(2));
            durable.store(covered, SeqCst);
            syncs.fetch_add(1, SeqCst);
            Ok(())
        });
        let write = || {
            for _ in 0..25 {
                let own = written.fetch_add(1, SeqCst) + 1;
                syncer.wait().unwrap();
                assert!(durable.load(SeqCst) >= own);
            }
        };
        std::thread::scope(|scope| (0..8).for_each(|_| drop(scope.spawn(write))));
        assert!(syncs.load(SeqCst) < 200);
    }

    #[test]
    fn a_failure_is_never_forgotten() {
        let calls = AtomicU64::new(0);
        let syncer = Syncer::new(move || match calls.fetch_add(1, SeqCst) {
            1 => Err(io::ErrorKind::StorageFull.into()),
            _ => Ok(()),
        });
        assert_eq!([(); 3].map(|()| syncer.wait().is_ok()), [true, false, false]);
    }
}
