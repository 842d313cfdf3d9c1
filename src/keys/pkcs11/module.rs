//! A loaded module and its open keys: starting it, replacing lost sessions, and stopping it.
//!
//! Initialising and logging in hold for the whole process, and a token that starts afresh gives out
//! old handles again. So a module's keys are kept together, and all their sessions end together.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError, RwLock, RwLockWriteGuard};

use cryptoki::context::{CInitializeArgs, CInitializeFlags, Function, Pkcs11};
use cryptoki::error::{Error as TokenError, RvError};
use cryptoki::slot::{Slot, TokenInfo};

use super::failure::{answer, failed, is_lost};
use super::link::Link;
use super::login::{AskPin, Login};
use super::lookup;
use super::uri::Uri;
use crate::keys::{PublicKey, Signature};
use crate::prelude::*;

/// No module is ever unloaded, since a thread of its own may outlive `C_Finalize`.
static MODULES: Mutex<BTreeMap<PathBuf, Arc<RwLock<Module>>>> = Mutex::new(BTreeMap::new());

/// One key's place in its module. Signing shares the module's lock; other work takes it alone.
pub(super) struct OpenKey {
    module: Arc<RwLock<Module>>,
    number: u64,
}

impl OpenKey {
    pub(super) fn open(
        uri: Uri,
        ask: AskPin<'_>,
        given: Option<&PublicKey>,
    ) -> Result<(Self, PublicKey)> {
        let module = Module::load(&uri.module_path)?;
        let number = {
            let mut module = alone(&module);
            module.last_number += 1;
            module.last_number
        };
        // If the key does not open, dropping this stops a module that has no other.
        let key = Self { module, number };
        let public_key = alone(&key.module).add(number, uri, ask, given)?;
        Ok((key, public_key))
    }

    pub(super) fn sign(&self, to_sign: &[u8]) -> Result<Signature> {
        let shared = self.module.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(link) = shared.links.get(&self.number).filter(|link| !link.logs_in_each_time) {
            match link.sign(&Login::Unneeded, to_sign) {
                Err(error) if is_lost(&error) => {}
                outcome => return outcome,
            }
        }
        drop(shared);
        alone(&self.module).sign(self.number, to_sign)
    }
}

impl Drop for OpenKey {
    fn drop(&mut self) {
        let mut module = alone(&self.module);
        module.links.remove(&self.number);
        module.keys.remove(&self.number);
        if module.keys.is_empty() {
            module.stop();
        }
    }
}

fn alone(module: &RwLock<Module>) -> RwLockWriteGuard<'_, Module> {
    module.write().unwrap_or_else(PoisonError::into_inner)
}

struct Module {
    library: Pkcs11,
    /// Whether we initialised it, and so are the ones to finalise it.
    is_ours: bool,
    last_number: u64,
    keys: BTreeMap<u64, Known>,
    /// A key that has no link here is looked for again when it next signs.
    links: BTreeMap<u64, Link>,
}

/// All that is needed to find a key again.
#[derive(Clone)]
struct Known {
    uri: Uri,
    token: [String; 4],
    login: Login,
    public_key: PublicKey,
}

fn name_of(token: &TokenInfo) -> [String; 4] {
    [token.manufacturer_id(), token.model(), token.serial_number(), token.label()].map(Into::into)
}

impl Module {
    fn load(path: &str) -> Result<Arc<RwLock<Self>>> {
        let mut modules = MODULES.lock().unwrap_or_else(PoisonError::into_inner);
        // A bare name is for the system's loader to find, and is not a file of this folder.
        let file = path.contains(std::path::is_separator).then(|| std::fs::canonicalize(path));
        let file = file.and_then(Result::ok).unwrap_or_else(|| path.into());
        if let Some(module) = modules.get(&file) {
            return Ok(Arc::clone(module));
        }
        let library = Pkcs11::new(path).map_err(|cause| {
            let error = Error::new(ErrorKind::Signer, cause.to_string(), "check the path");
            error.with_source(cause).at("module-path")
        })?;
        let (keys, links) = (BTreeMap::new(), BTreeMap::new());
        let module = Self { library, is_ours: false, last_number: 0, keys, links };
        Ok(Arc::clone(modules.entry(file).or_insert(Arc::new(RwLock::new(module)))))
    }

    /// Starts the module if it is not running, and finds the token.
    fn token(&mut self, uri: &Uri) -> Result<(Slot, TokenInfo)> {
        match self.library.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK)) {
            Ok(()) => {
                self.is_ours = true;
                self.close_sessions();
            }
            Err(TokenError::Pkcs11(RvError::CryptokiAlreadyInitialized, _)) => {}
            Err(cause) => return Err(failed(cause)),
        }
        lookup::token(&self.library, uri)
    }

    fn close_sessions(&mut self) {
        self.links.clear();
    }

    fn stop(&mut self) {
        self.close_sessions();
        if core::mem::take(&mut self.is_ours) {
            // A failure here does not undo what was signed, so it is not reported.
            let _ = self.library.clone().finalize();
        }
    }

    /// If `step` finds the token lost, it is tried again with new sessions, and then with the module
    /// restarted. Some tokens recover only after a restart.
    fn persist<T>(&mut self, mut step: impl FnMut(&mut Self) -> Result<T>) -> Result<T> {
        let mut outcome = step(self);
        for remedy in [Self::close_sessions, Self::stop] {
            if outcome.as_ref().is_err_and(is_lost) {
                remedy(self);
                outcome = step(self);
            }
        }
        outcome
    }

    fn add(
        &mut self,
        number: u64,
        uri: Uri,
        ask: AskPin<'_>,
        given: Option<&PublicKey>,
    ) -> Result<PublicKey> {
        let (_, token) = self.persist(|module| module.token(&uri))?;
        let name = name_of(&token);
        // Under another key's login, nothing shows whether this one could do without.
        let is_logged_in = |key: &Known| key.token == name && key.login != Login::Unneeded;
        let mut login = Login::Unneeded;
        if token.login_required() || self.keys.values().any(is_logged_in) {
            login = Login::ask(&token, ask)?;
        }
        let mut open = |login: &Login| {
            self.persist(|module| {
                let (slot, _) = module.same_token(&uri, &name)?;
                let link = Link::open(&module.library, slot, &uri, login)?;
                link.public_key(login, given).map(|public_key| (link, public_key))
            })
        };
        let (link, public_key) = match open(&login) {
            // A token that demands no login may still keep some keys behind one.
            Err(error) if login == Login::Unneeded && may_need_login(&token, &error) => {
                login = Login::ask(&token, ask).map_err(|_| {
                    error.map_problem(|problem| format!("with no PIN given, {problem}"))
                })?;
                open(&login)?
            }
            outcome => outcome?,
        };
        self.links.insert(number, link);
        self.keys.insert(number, Known { uri, token: name, login, public_key });
        Ok(public_key)
    }

    /// Finds the token that a PIN was given for, so that no other token ever sees that PIN.
    fn same_token(&mut self, uri: &Uri, name: &[String; 4]) -> Result<(Slot, TokenInfo)> {
        match self.token(uri) {
            Ok((slot, token)) if name_of(&token) == *name => Ok((slot, token)),
            Err(error) if error.kind() != ErrorKind::Missing => Err(error),
            _ => Err(Error::new(ErrorKind::Signer, "the key's token is gone", "put it back")
                .with_source(TokenError::Pkcs11(RvError::TokenNotPresent, Function::GetTokenInfo))),
        }
    }

    fn sign(&mut self, number: u64, to_sign: &[u8]) -> Result<Signature> {
        let key = self.keys.get(&number).expect("a key is known while it is open").clone();
        let outcome = self.persist(|module| {
            let link = module.links.remove(&number).map_or_else(|| module.find_again(&key), Ok)?;
            module.links.entry(number).or_insert(link).sign(&key.login, to_sign)
        });
        if outcome.as_ref().is_err_and(|error| key.login.is_refused_by(error)) {
            // If each key tried it once, that could be enough to lock the token.
            let has_it = |other: &&mut Known| other.token == key.token && other.login == key.login;
            self.keys.values_mut().filter(has_it).for_each(|other| other.login = Login::Refused);
        }
        outcome
    }

    fn find_again(&mut self, key: &Known) -> Result<Link> {
        let (slot, token) = self.same_token(&key.uri, &key.token)?;
        key.login.check_repeatable(&token)?;
        let link = Link::open(&self.library, slot, &key.uri, &key.login)?;
        if link.prove(&key.login, &[key.public_key])?.is_none() {
            let problem = "the URI now names another key than the one that was opened";
            return Err(Error::wrong_key(problem, "put that key back, or open the new one"));
        }
        Ok(link)
    }
}

fn may_need_login(token: &TokenInfo, error: &Error) -> bool {
    let is_barred = matches!(answer(error), Some((RvError::UserNotLoggedIn, _)));
    token.user_pin_initialized() && (is_barred || error.kind() == ErrorKind::Missing)
}
