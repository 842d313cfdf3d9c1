//! Parallel work that starts and ends in order.

use alloc::collections::VecDeque;
use core::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::mpsc::{self, TryRecvError};
use std::{panic, thread};

use super::limits::JOBS;
use crate::prelude::*;

/// The chunks that one thread may hold while they wait for their turn.
const MOST_WAITING: usize = 4;

/// Passes each of `chunks` through `work`, in parallel, and then to `finish`, in order.
///
/// One thread takes a chunk through all three steps, so that it stays in that core's cache, and
/// reads or finishes while the others work. Before its turn comes it works on, up to a bound.
pub(super) fn run<C, D, E: Send>(
    jobs: NonZeroUsize,
    chunks: impl Iterator<Item = C> + Send,
    work: impl Fn(C) -> D + Sync,
    mut finish: impl FnMut(D) -> Result<(), E> + Send,
) -> Result<(), E> {
    // `finish` is a baton, handed from each chunk to the next. A thread that fails or panics drops
    // it, which stops all that come after.
    let (start, first_turn) = mpsc::sync_channel(1);
    let _ = start.send(&mut finish);
    let queue = Mutex::new((chunks.fuse(), first_turn));
    let take = || {
        let (chunks, last_turn) = &mut *queue.lock().ok()?;
        let (chunk, (hand_on, next_turn)) = (chunks.next()?, mpsc::sync_channel(1));
        Some((chunk, core::mem::replace(last_turn, next_turn), hand_on))
    };
    let worker = || {
        let mut waiting = VecDeque::with_capacity(MOST_WAITING);
        loop {
            let next = take();
            let has_ended = next.is_none();
            waiting.extend(next.map(|(chunk, turn, hand_on)| (work(chunk), turn, hand_on)));
            while let Some((done, turn, hand_on)) = waiting.pop_front() {
                let finish = match turn.try_recv() {
                    Err(TryRecvError::Empty) if !has_ended && waiting.len() + 1 < MOST_WAITING => {
                        waiting.push_front((done, turn, hand_on));
                        break;
                    }
                    early => early.or_else(|_| turn.recv()),
                };
                let Ok(finish) = finish else { return Ok(()) };
                finish(done)?;
                let _ = hand_on.send(finish);
            }
            if has_ended {
                return Ok(());
            }
        }
    };
    thread::scope(|scope| {
        // Where the system grants fewer threads, those do all the work.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, worker).ok();
        let others: Vec<_> = (1..jobs.get().min(JOBS)).map_while(spawn).collect();
        others.into_iter().fold(worker(), |result, other| {
            result.and(other.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const SEVEN: NonZeroUsize = NonZeroUsize::new(7).unwrap();

    #[test]
    fn order_holds_and_an_error_ends_endless_input() {
        let mut seen = Vec::new();
        let finish = |n| {
            seen.push(n);
            if n < 2000 { Ok(()) } else { Err(n) }
        };
        assert_eq!(run(SEVEN, 0.., |n| n * 2, finish), Err(2000));
        assert!(seen.into_iter().eq((0..=2000).step_by(2)));
    }

    #[test]
    #[should_panic(expected = "the signer broke")]
    fn a_panic_leaves_no_thread_waiting() {
        let _ = run(SEVEN, 0.., |n| assert!(n != 50, "the signer broke"), Ok::<(), ()>);
    }
}
