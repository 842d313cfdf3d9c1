//! The open connections: how many there may be, and which one makes room.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use core::cmp::Reverse;
use core::num::NonZeroUsize;
use core::time::Duration;
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::socket::Caller;

pub(super) struct Crowd {
    most: NonZeroUsize,
    guests: Mutex<Guests>,
    has_shrunk: Condvar,
}

#[derive(Default)]
struct Guests {
    by_number: BTreeMap<u64, Guest>,
    arrivals: u64,
    is_dispersing: bool,
}

struct Guest {
    stream: Arc<UnixStream>,
    caller: Caller,
    phase: Phase,
    since: Instant,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Reading,
    Working,
    Writing,
}

/// One connection's place, which it gives up when this is dropped.
pub(super) struct Seat<'c> {
    pub stream: Arc<UnixStream>,
    pub caller: Caller,
    crowd: &'c Crowd,
    number: u64,
}

impl Guest {
    /// This fails only if the client has gone already.
    fn cut_off(&self, how: Shutdown) {
        let _ = self.stream.shutdown(how);
    }
}

impl Guests {
    /// Picks the longest idle connection of the user who has the most. So a client that opens many
    /// and stalls pushes out its own.
    fn most_idle(&self) -> Option<u64> {
        let mut counts = BTreeMap::<_, usize>::new();
        for guest in self.by_number.values() {
            *counts.entry(guest.caller.uid).or_default() += 1;
        }
        let waiting = self.by_number.iter().filter(|(_, guest)| guest.phase != Phase::Working);
        let idlest = waiting.max_by_key(|(_, it)| (counts[&it.caller.uid], Reverse(it.since)));
        idlest.map(|(number, _)| *number)
    }
}

impl Crowd {
    pub(super) fn new(most: NonZeroUsize) -> Self {
        Self { most, guests: Mutex::default(), has_shrunk: Condvar::new() }
    }

    fn guests(&self) -> MutexGuard<'_, Guests> {
        self.guests.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives the stream back if every place is taken by a call that is being worked on.
    pub(super) fn seat(&self, stream: UnixStream) -> Result<Seat<'_>, UnixStream> {
        let mut guests = self.guests();
        if guests.by_number.len() >= self.most.get() {
            let Some(idlest) = guests.most_idle().and_then(|it| guests.by_number.remove(&it))
            else {
                return Err(stream);
            };
            idlest.cut_off(Shutdown::Both);
        }
        guests.arrivals += 1;
        let (number, caller, stream) = (guests.arrivals, Caller::of(&stream), Arc::new(stream));
        let (phase, since) = (Phase::Reading, Instant::now());
        guests
            .by_number
            .insert(number, Guest { stream: Arc::clone(&stream), caller, phase, since });
        Ok(Seat { stream, caller, crowd: self, number })
    }

    /// Lets no further call start, and waits for those that have. A client that has not read its
    /// answer after `grace` is cut off.
    pub(super) fn disperse(&self, grace: Duration) {
        let mut guests = self.guests();
        guests.is_dispersing = true;
        guests.by_number.values().for_each(|guest| guest.cut_off(Shutdown::Read));
        while !guests.by_number.is_empty() {
            guests = self
                .has_shrunk
                .wait_timeout(guests, grace / 4)
                .unwrap_or_else(PoisonError::into_inner)
                .0;
            let is_late = |it: &&Guest| it.phase == Phase::Writing && it.since.elapsed() > grace;
            guests.by_number.values().filter(is_late).for_each(|it| it.cut_off(Shutdown::Both));
        }
    }
}

impl Seat<'_> {
    /// Moves to `phase`, or returns false if the connection must end instead.
    #[must_use]
    pub(super) fn enter(&self, phase: Phase) -> bool {
        let mut guests = self.crowd.guests();
        let may_go_on = phase == Phase::Writing || !guests.is_dispersing;
        let Some(guest) = guests.by_number.get_mut(&self.number).filter(|_| may_go_on) else {
            return false;
        };
        if guest.phase != phase {
            (guest.phase, guest.since) = (phase, Instant::now());
        }
        true
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.crowd.guests().by_number.remove(&self.number);
        self.crowd.has_shrunk.notify_all();
    }
}
