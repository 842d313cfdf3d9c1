//! Parallel work that starts and ends in order.

use alloc::collections::VecDeque;
use core::iter::Fuse;
use core::num::NonZeroUsize;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, SyncSender, TryRecvError};
use std::{panic, thread};

use super::limits::JOBS;
use crate::prelude::*;
use crate::values::limits::MIB;

/// The chunks that one thread may hold while they wait for their turn.
const MOST_WAITING: usize = 4;
/// A chunk of more bytes is worked on alone, so that memory does not grow with the threads.
const LARGE_BYTES: usize = 2 * MIB;

/// A chunk's position in the order. `finish` comes from the chunk before, and goes on to the next.
/// A thread that fails or panics drops it, which stops all that come after.
struct Position<F> {
    from_previous: Receiver<F>,
    to_next: SyncSender<F>,
}

/// Hands out the chunks, each with its position behind the one before.
struct Queue<I, F> {
    chunks: Fuse<I>,
    from_last: Receiver<F>,
}

impl<I: Iterator, F> Queue<I, F> {
    fn new(chunks: I, finish: F) -> Self {
        let (to_first, from_last) = mpsc::sync_channel(1);
        let _ = to_first.send(finish);
        Self { chunks: chunks.fuse(), from_last }
    }

    fn take(&mut self) -> Option<(I::Item, Position<F>)> {
        let chunk = self.chunks.next()?;
        let (to_next, from_this) = mpsc::sync_channel(1);
        let from_previous = core::mem::replace(&mut self.from_last, from_this);
        Some((chunk, Position { from_previous, to_next }))
    }
}

/// A chunk whose work is done.
struct Waiting<D, F> {
    done: D,
    position: Position<F>,
}

/// One thread for each core.
pub(crate) fn all_cores() -> NonZeroUsize {
    thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}

/// Passes each of `chunks` through `work`, in parallel, and then to `finish`, in order. Each chunk
/// comes with its size, roughly, in bytes.
pub(crate) fn run<C: Send, D, E: Send>(
    jobs: NonZeroUsize,
    mut chunks: impl Iterator<Item = (C, usize)> + Send,
    work: impl Fn(C) -> D + Sync,
    mut finish: impl FnMut(D) -> Result<(), E> + Send,
) -> Result<(), E> {
    loop {
        let mut large = None;
        let small = chunks.by_ref().map_while(|(chunk, bytes)| {
            if bytes <= LARGE_BYTES {
                return Some(chunk);
            }
            large = Some(chunk);
            None
        });
        in_parallel(jobs, small, &work, &mut finish)?;
        let Some(large) = large else { return Ok(()) };
        finish(work(large))?;
    }
}

/// One thread takes a chunk through all three steps, so that it stays in that core's cache, and
/// reads or finishes while the others work. Before its turn comes it works on, up to a bound.
fn in_parallel<C, D, E: Send>(
    jobs: NonZeroUsize,
    chunks: impl Iterator<Item = C> + Send,
    work: impl Fn(C) -> D + Sync,
    mut finish: impl FnMut(D) -> Result<(), E> + Send,
) -> Result<(), E> {
    let queue = Mutex::new(Queue::new(chunks, &mut finish));
    let worker = || {
        let mut waiting = VecDeque::with_capacity(MOST_WAITING);
        loop {
            let next = queue.lock().ok().and_then(|mut queue| queue.take());
            let has_ended = next.is_none();
            waiting.extend(next.map(|(chunk, position)| Waiting { done: work(chunk), position }));
            while let Some(first) = waiting.pop_front() {
                let may_work_on = !has_ended && waiting.len() + 1 < MOST_WAITING;
                let finish = match first.position.from_previous.try_recv() {
                    Err(TryRecvError::Empty) if may_work_on => {
                        waiting.push_front(first);
                        break;
                    }
                    early => early.or_else(|_| first.position.from_previous.recv()),
                };
                let Ok(finish) = finish else { return Ok(()) };
                finish(first.done)?;
                let _ = first.position.to_next.send(finish);
            }
            if has_ended {
                return Ok(());
            }
        }
    };
    thread::scope(|scope| {
        // If the system grants fewer threads, the ones that it grants do all the work.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, worker).ok();
        let others: Vec<_> = (1..jobs.get().min(JOBS)).map_while(spawn).collect();
        others.into_iter().fold(worker(), |result, other| {
            result.and(other.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
        })
    })
}

#[cfg(test)]
mod tests {
    use core::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    const SEVEN: NonZeroUsize = NonZeroUsize::new(7).unwrap();

    #[test]
    fn order_holds_and_an_error_ends_endless_input() {
        let mut seen = Vec::new();
        let finish = |n| {
            seen.push(n);
            if n < 2000 { Ok(()) } else { Err(n) }
        };
        assert_eq!(run(SEVEN, (0..).zip(core::iter::repeat(0)), |n| n * 2, finish), Err(2000));
        assert!(seen.into_iter().eq((0..=2000).step_by(2)));
    }

    #[test]
    fn a_large_chunk_has_none_beside_it() {
        let (taken, mut finished) = (AtomicUsize::new(0), 0);
        let is_large = |n: usize| n % 50 < 2;
        let chunks = (0..500).map(|n| (n, LARGE_BYTES + usize::from(is_large(n))));
        let chunks = chunks.inspect(|_| _ = taken.fetch_add(1, Ordering::SeqCst));
        let finish = |n| {
            assert!(n == finished && (!is_large(n) || taken.load(Ordering::SeqCst) == n + 1));
            finished += 1;
            Ok::<(), ()>(())
        };
        assert_eq!(run(SEVEN, chunks, |n| n, finish), Ok(()));
        assert_eq!(finished, 500);
    }

    #[test]
    #[should_panic(expected = "the signer broke")]
    fn a_panic_leaves_no_thread_waiting() {
        let _ = in_parallel(SEVEN, 0.., |n| assert!(n != 50, "the signer broke"), Ok::<(), ()>);
    }
}
