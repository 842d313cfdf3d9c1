//! The pictures of a live source that wait to be searched.
//!
//! A thread takes them as fast as they come, so that the source never waits for the search.

use alloc::collections::VecDeque;
use alloc::sync::Arc;
use core::ops::Deref;
use core::time::Duration;
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use crate::prelude::*;
use crate::transport::qr::limits::PICTURES;

/// It gives the newest picture first, and an older one only when there is time for it.
pub(super) struct Backlog<T> {
    shared: Arc<(Mutex<Waiting<T>>, Condvar)>,
    patience: Duration,
}

struct Waiting<T> {
    pictures: VecDeque<T>,
    bytes: usize,
    dropped: usize,
    end: Option<Result<()>>,
}

impl<T: Deref<Target = [u8]>> Waiting<T> {
    fn add(&mut self, picture: T, room: usize) {
        while (self.bytes + picture.len() > room || self.pictures.len() == PICTURES)
            && let Some(oldest) = self.pictures.pop_front()
        {
            self.bytes -= oldest.len();
            self.dropped += 1;
        }
        self.bytes += picture.len();
        self.pictures.push_back(picture);
    }
}

impl<T: Deref<Target = [u8]> + Send + 'static> Backlog<T> {
    /// The oldest pictures are dropped past `room` bytes. It is an error if no picture comes within
    /// `patience`.
    pub(super) fn of(
        mut source: impl Iterator<Item = Result<T>> + Send + 'static,
        room: usize,
        patience: Duration,
    ) -> Result<Self> {
        let waiting = Waiting { pictures: VecDeque::new(), bytes: 0, dropped: 0, end: None };
        let shared = Arc::new((Mutex::new(waiting), Condvar::new()));
        let wanted = Arc::downgrade(&shared);
        let take = move || {
            while let (next, Some(shared)) = (source.next(), wanted.upgrade()) {
                let mut waiting = shared.0.lock().unwrap_or_else(PoisonError::into_inner);
                shared.1.notify_one();
                match next.transpose() {
                    Ok(Some(picture)) => waiting.add(picture, room),
                    end => return waiting.end = Some(end.map(drop)),
                }
            }
        };
        thread::Builder::new().spawn(take).map_err(|cause| Error::io("start a thread", cause))?;
        Ok(Self { shared, patience })
    }

    pub(super) fn dropped(&self) -> usize {
        self.shared.0.lock().unwrap_or_else(PoisonError::into_inner).dropped
    }
}

impl<T: Deref<Target = [u8]>> Iterator for Backlog<T> {
    type Item = Result<T>;

    fn next(&mut self) -> Option<Result<T>> {
        let (waiting, news) = &*self.shared;
        let waiting = waiting.lock().unwrap_or_else(PoisonError::into_inner);
        let is_idle =
            |waiting: &mut Waiting<T>| waiting.pictures.is_empty() && waiting.end.is_none();
        let woken = news.wait_timeout_while(waiting, self.patience, is_idle);
        let (mut waiting, _) = woken.unwrap_or_else(PoisonError::into_inner);
        if let Some(picture) = waiting.pictures.pop_back() {
            waiting.bytes -= picture.len();
            return Some(Ok(picture));
        }
        let end = waiting.end.replace(Ok(())).unwrap_or_else(|| {
            let problem = format!("no picture came for {} seconds", self.patience.as_secs());
            Err(Error::missing(problem, "check the camera, and that no other program has it"))
        });
        end.err().map(Err)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    /// What is left of ten pictures of two bytes that all came before one was searched.
    fn left_with(room: usize) -> (Vec<u8>, usize) {
        let (sender, has_ended) = mpsc::channel();
        let end = core::iter::from_fn(move || sender.send(()).ok().and(None));
        let pictures = (0..10).map(|number| Ok(vec![number; 2])).chain(end);
        let mut backlog = Backlog::of(pictures, room, Duration::MAX).unwrap();
        has_ended.recv().unwrap();
        (backlog.by_ref().map(|picture| picture.unwrap()[0]).collect(), backlog.dropped())
    }

    #[test]
    fn the_newest_comes_first_and_the_oldest_is_dropped() {
        assert_eq!(left_with(0), (vec![9], 9));
        assert_eq!(left_with(7), (vec![9, 8, 7], 7));
        assert_eq!(left_with(20), ((0..10).rev().collect(), 0));
    }

    #[test]
    fn a_silent_source_is_given_up() {
        let (_sender, silent) = mpsc::channel::<Result<Vec<u8>>>();
        let mut backlog = Backlog::of(silent.into_iter(), 0, Duration::ZERO).unwrap();
        assert_eq!(backlog.next().unwrap().unwrap_err().kind(), ErrorKind::Missing);
    }
}
