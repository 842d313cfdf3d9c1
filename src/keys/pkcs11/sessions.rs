//! The sessions of one key. A session makes one signature at a time.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use cryptoki::context::Pkcs11;
use cryptoki::session::Session;
use cryptoki::slot::Slot;

use crate::prelude::*;

/// Enough to hide the delay of a token across a network, and to leave sessions for its other users.
const MOST_SESSIONS: usize = 8;

pub(super) struct Sessions {
    library: Pkcs11,
    slot: Slot,
    stock: Mutex<Stock>,
    returned: Condvar,
}

struct Stock {
    idle: Vec<Session>,
    /// How many more may be opened.
    room: usize,
}

impl Sessions {
    /// Later sessions share the login of `first`.
    pub(super) fn new(library: &Pkcs11, slot: Slot, first: Session) -> Self {
        let stock = Mutex::new(Stock { idle: vec![first], room: MOST_SESSIONS - 1 });
        Self { library: library.clone(), slot, stock, returned: Condvar::new() }
    }

    /// Lends a session, and waits for one if all are in use.
    pub(super) fn lend<T>(&self, work: impl FnOnce(&Session) -> T) -> T {
        let session = self.take();
        let outcome = work(&session);
        self.stock().idle.push(session);
        self.returned.notify_one();
        outcome
    }

    fn take(&self) -> Session {
        let mut stock = self.stock();
        loop {
            if let Some(session) = stock.idle.pop() {
                return session;
            }
            if stock.room > 0 {
                stock.room -= 1;
                match self.library.open_ro_session(self.slot) {
                    Ok(session) => return session,
                    // The token gives no more, and those that are open will do.
                    Err(_) => stock.room = 0,
                }
            }
            stock = self.returned.wait(stock).unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn stock(&self) -> MutexGuard<'_, Stock> {
        self.stock.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
