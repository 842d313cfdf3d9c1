//! Reads and answers one client's lines, each within a size limit and a time limit.

use core::time::Duration;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::Instant;

use super::crowd::{Phase, Seat};
use super::log::Line;
use super::protocol::{self, Call, Refusal};
use super::service::Service;
use super::socket::Caller;
use crate::prelude::*;
use crate::values::json::Json;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub line_bytes: u64,
    pub idle: Duration,
}

/// A stream with one deadline for a whole line. Sending a byte now and then does not extend it.
struct Timed<'s> {
    stream: &'s UnixStream,
    deadline: Instant,
}

impl<'s> Timed<'s> {
    fn new(stream: &'s UnixStream, limit: Duration) -> Self {
        Self { stream, deadline: Instant::now() + limit }
    }

    fn left(&self) -> io::Result<Option<Duration>> {
        let left = self.deadline.saturating_duration_since(Instant::now());
        if left.is_zero() { Err(io::ErrorKind::TimedOut.into()) } else { Ok(Some(left)) }
    }
}

impl Read for Timed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.set_read_timeout(self.left()?)?;
        self.stream.read(buffer)
    }
}

impl Write for Timed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.set_write_timeout(self.left()?)?;
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Answers calls in turn, until the client leaves or passes a limit.
pub(super) fn talk(seat: &Seat<'_>, service: &Service, limits: Limits) {
    let mut reader = BufReader::new(Timed::new(&seat.stream, limits.idle));
    let send = |answer: String| {
        seat.enter(Phase::Writing)
            && Timed::new(&seat.stream, limits.idle).write_all(answer.as_bytes()).is_ok()
    };
    while seat.enter(Phase::Reading) {
        *reader.get_mut() = Timed::new(&seat.stream, limits.idle);
        let mut line = Vec::new();
        let read = reader.by_ref().take(limits.line_bytes + 1).read_until(b'\n', &mut line);
        if !read.is_ok_and(|count| count > 0) || !seat.enter(Phase::Working) {
            return;
        }
        line.pop_if(|last| *last == b'\n');
        if line.len() as u64 > limits.line_bytes {
            let problem = format!("the line is longer than {} bytes", limits.line_bytes);
            let error = Error::too_large(problem, "connect again, and send less");
            send(refuse(seat.caller, error));
            return;
        }
        if answer(&line, seat.caller, service).is_some_and(|answer| !send(answer)) {
            return;
        }
    }
}

fn answer(line: &[u8], caller: Caller, service: &Service) -> Option<String> {
    if line.trim_ascii().is_empty() {
        return None;
    }
    let mut entry = Line::new(caller);
    let (id, call) = Call::read(line);
    let outcome = call.and_then(|call| service.answer(call, &mut entry).map_err(Refusal::from));
    entry.write(outcome.as_ref().err().map(|refusal| &refusal.error));
    Some(protocol::response(id?, outcome, &entry.warnings))
}

/// Logs and answers a refusal that comes before any call has been read.
fn refuse(caller: Caller, error: Error) -> String {
    Line::new(caller).write(Some(&error));
    protocol::response(Json::Null, Err(error.into()), &[])
}

pub(super) fn turn_away(mut stream: &UnixStream) {
    let error = Error::new(ErrorKind::Busy, "every connection is in use", "try again");
    let answer = refuse(Caller::of(stream), error);
    // The thread that listens never waits for a client.
    let _ = stream.set_nonblocking(true).and_then(|()| stream.write_all(answer.as_bytes()));
}
