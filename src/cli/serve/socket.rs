//! The listening socket, and the signals that end it.

use core::time::Duration;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fs::Mode;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::prelude::*;

/// We pause this long when a connection cannot be accepted, as when no descriptor is left.
const BACK_OFF: Duration = Duration::from_millis(50);

pub(super) fn parse_mode(text: &str) -> Result<u32, &'static str> {
    let mode = u32::from_str_radix(text, 8).ok().filter(|mode| *mode <= 0o777);
    mode.ok_or("give three octal digits, such as 660")
}

/// Who is at the other end, as the kernel tells it. Only Linux is asked.
#[derive(Clone, Copy, Default)]
pub(super) struct Caller {
    pub uid: Option<u32>,
}

impl Caller {
    #[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
    pub(super) fn of(stream: &UnixStream) -> Self {
        #[cfg(target_os = "linux")]
        if let Ok(peer) = rustix::net::sockopt::socket_peercred(stream) {
            return Self { uid: Some(peer.uid.as_raw()) };
        }
        Self::default()
    }
}

/// A socket pair that becomes readable when the service is to stop.
pub(super) struct Stop {
    asked: UnixStream,
    asking: UnixStream,
}

impl Stop {
    pub(super) fn on_signals() -> Result<Self> {
        let set_up = || {
            let (asked, asking) = UnixStream::pair()?;
            asking.set_nonblocking(true)?;
            for signal in [SIGTERM, SIGINT] {
                signal_hook::low_level::pipe::register(signal, asking.try_clone()?)?;
            }
            Ok(Self { asked, asking })
        };
        set_up().map_err(|cause| Error::io("catch signals", cause))
    }

    pub(super) fn ask(&self) {
        // The write fails only if the buffer is full, and then a stop was already asked for.
        let _ = (&self.asking).write(&[0]);
    }
}

/// Refuses a path that is in use. Returns true if it holds a stale socket, and false if nothing.
pub(super) fn require_unused(path: &Path) -> Result<bool> {
    let failed = |cause| Error::io(format_args!("look at {}", path.display()), cause);
    match fs::symlink_metadata(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(false),
        Err(cause) => return Err(failed(cause)),
        Ok(found) if found.file_type().is_socket() => {}
        Ok(_) => {
            return Err(Error::conflict("is there already, and is no socket", "choose another"));
        }
    }
    match UnixStream::connect(path) {
        Ok(_) => Err(Error::new(ErrorKind::Busy, "something listens there", "stop that first")),
        Err(cause) if cause.kind() == io::ErrorKind::ConnectionRefused => Ok(true),
        Err(cause) => Err(failed(cause)),
    }
}

/// A listener that removes its socket file when it is dropped.
pub(super) struct Socket {
    listener: UnixListener,
    path: PathBuf,
    identity: Option<(u64, u64)>,
}

fn identity(path: &Path) -> Option<(u64, u64)> {
    fs::symlink_metadata(path).ok().map(|found| (found.dev(), found.ino()))
}

impl Socket {
    pub(super) fn bind(path: &Path, mode: u32) -> Result<Self> {
        let failed = |cause| Error::io(format_args!("listen on {}", path.display()), cause);
        // If two services start together, the second must not remove the first one's socket.
        let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(".".as_ref());
        let _turn = File::open(folder).and_then(|folder| folder.lock().map(|()| folder));
        if require_unused(path)? {
            fs::remove_file(path).map_err(failed)?;
        }
        // Nobody else may connect in the moment before the mode is set.
        let usual = rustix::process::umask(Mode::from_raw_mode(0o177));
        let listener = UnixListener::bind(path);
        rustix::process::umask(usual);
        let socket = Self {
            listener: listener.map_err(failed)?,
            path: path.into(),
            identity: identity(path),
        };
        fs::set_permissions(path, Permissions::from_mode(mode)).map_err(failed)?;
        socket.listener.set_nonblocking(true).map_err(failed)?;
        Ok(socket)
    }

    /// Waits for the next client, or returns `None` once it is time to stop.
    pub(super) fn accept(&self, stop: &Stop) -> Result<Option<UnixStream>> {
        loop {
            let mut watched = [
                PollFd::new(&stop.asked, PollFlags::IN),
                PollFd::new(&self.listener, PollFlags::IN),
            ];
            let polled = rustix::io::retry_on_intr(|| poll(&mut watched, None));
            polled.map_err(|cause| Error::io("wait for a client", cause.into()))?;
            if !watched[0].revents().is_empty() {
                return Ok(None);
            }
            // On some systems a connection is made as non-blocking as its listener.
            match self.listener.accept() {
                Ok((stream, _)) if stream.set_nonblocking(false).is_ok() => {
                    return Ok(Some(stream));
                }
                _ => std::thread::sleep(BACK_OFF),
            }
        }
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        if identity(&self.path) == self.identity {
            // If this fails, the next start replaces the stale socket.
            let _ = fs::remove_file(&self.path);
        }
    }
}
