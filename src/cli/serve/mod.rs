//! `serve`: a signer that holds its keys, and signs only through the gate.

mod connection;
mod crowd;
mod keys;
mod log;
pub(crate) mod protocol;
mod service;
mod socket;

use core::num::NonZeroUsize;
use core::time::Duration;
use std::path::PathBuf;
use std::thread;

use clap::Args;
use sha2::{Digest, Sha256};

use self::connection::Limits;
use self::crowd::Crowd;
use self::keys::ServedKeyOptions;
use self::service::Service;
use self::socket::{Socket, Stop};
use super::abi::AbiOption;
use super::controls::ControlOptions;
use super::sign::PayloadPassword;
use super::{flags, input, policy};
use crate::custody::policy::Policy;
use crate::prelude::*;
use crate::values::bytes::to_hex;
use crate::values::json::Json;
use crate::values::limits::{DOCUMENT_BYTES, MIB};

/// How long a client may take to read its last answer, once the service is stopping.
const GRACE: Duration = Duration::from_secs(3);

#[derive(Args)]
#[command(mut_args(require_controls))]
pub(super) struct Serve {
    /// The Unix socket to make and listen on
    #[arg(long, value_name = "PATH")]
    socket: PathBuf,
    /// Who may call, in octal: 660 lets in the socket's group
    #[arg(long, value_name = "MODE", default_value = "600", value_parser = socket::parse_mode)]
    socket_mode: u32,
    /// The longest line that a client may send
    #[arg(long, value_name = "N", default_value_t = MIB as u64)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=DOCUMENT_BYTES as u64))]
    max_line_bytes: u64,
    /// How many connections may be open. One more pushes out one that is idle
    #[arg(long, value_name = "N", default_value = "128")]
    max_connections: NonZeroUsize,
    /// How long a client may take to send its next line, or to read an answer
    #[arg(long, value_name = "N", default_value_t = 60)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    idle_seconds: u32,
    /// Do not verify a software key's signature before it is given out
    #[arg(long)]
    no_self_check: bool,
    #[command(flatten)]
    payload_password: PayloadPassword,
    #[command(flatten)]
    abi: AbiOption,
    #[command(flatten)]
    keys: ServedKeyOptions,
    #[command(flatten)]
    controls: ControlOptions,
}

fn require_controls(option: clap::Arg) -> clap::Arg {
    let is_needed = ["policy", "journal"].contains(&option.get_id().as_str());
    if is_needed { option.required(true) } else { option }
}

impl Serve {
    pub(super) fn run(self) -> Result<()> {
        // A running service is reported before we ask for a password or wait for its journal.
        socket::require_unused(&self.socket).at("--socket")?;
        let file = self.controls.policy.clone().unwrap_or_default();
        let bytes = input::bytes(&file, Policy::MAX_BYTES)?;
        let (policy, policy_sha256) =
            (policy::parse(&file, &bytes)?, to_hex(Sha256::digest(&bytes)));
        let (abi, keys) = (self.abi.read()?, self.keys.unlock(&policy)?);
        self.payload_password.read()?;
        let mut gate = self.controls.under(Some(policy)).open()?;
        let syncer = gate.share()?;
        let warnings = Json::array(gate.take_warnings().iter().map(flags::warning));

        let service = Service {
            keys,
            abi,
            payload_password: self.payload_password,
            checks_itself: !self.no_self_check,
            policy_sha256,
            gate: Ok(gate).into(),
            syncer,
            references: core::array::from_fn(|_| ().into()),
            stop: Stop::on_signals()?,
        };
        let mut started = service.health()?;
        // The socket comes last, because clients take it as the sign that the service is ready.
        let socket = Socket::bind(&self.socket, self.socket_mode).at("--socket")?;
        started.set("socket", self.socket.display().to_string());
        started.set("warnings", warnings);
        log::event("started", started);

        let idle = Duration::from_secs(self.idle_seconds.into());
        let limits = Limits { line_bytes: self.max_line_bytes, idle };
        listen(socket, &service, &Crowd::new(self.max_connections), limits)?;
        log::event("stopped", service.health()?);
        Ok(())
    }
}

/// Gives each client a thread until it is time to stop, and then lets them finish their calls.
fn listen(socket: Socket, service: &Service, crowd: &Crowd, limits: Limits) -> Result<()> {
    thread::scope(|scope| {
        let outcome = loop {
            let stream = match socket.accept(&service.stop) {
                Ok(Some(stream)) => stream,
                ended => break ended.map(drop),
            };
            match crowd.seat(stream) {
                Ok(seat) => {
                    let caller = seat.caller;
                    let talk = move || connection::talk(&seat, service, limits);
                    if let Err(cause) = thread::Builder::new().spawn_scoped(scope, talk) {
                        log::Line::new(caller).write(Some(&Error::io("start a thread", cause)));
                    }
                }
                Err(stream) => connection::turn_away(&stream),
            }
        };
        drop(socket);
        crowd.disperse(GRACE);
        outcome
    })
}
