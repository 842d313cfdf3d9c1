//! `key new`, `import`, `export`, `passwd`, `show` and `list`.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use zeroize::Zeroizing;

use super::key_options::{KeyOptions, required};
use super::output::{Output, OutputOptions};
use super::{input, terminal};
use crate::keys::keystore::Keystore;
use crate::prelude::*;
use crate::transaction::chain::{AnyChain, Derivation, Keys};
use crate::values::entropy::OsEntropy;
use crate::values::file;
use crate::values::json::Json;

#[derive(Subcommand)]
pub(super) enum Command {
    /// Make a new key, in a keystore
    #[command(mut_arg("new_password_file", |option| option.alias("password-file")))]
    New {
        /// The chain that it is for
        #[arg(long)]
        chain: AnyChain,
        #[command(flatten)]
        keystore: NewKeystore,
    },
    /// Put a key that you have into a keystore
    Import {
        #[command(flatten)]
        keystore: NewKeystore,
        #[command(flatten)]
        source: Source,
    },
    /// Give out a secret, unencrypted, as the chain's wallets take it
    Export {
        /// Write it to this new file, for its owner alone
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
        #[command(flatten)]
        source: Source,
    },
    /// Change a keystore's password
    Passwd {
        #[command(flatten)]
        password: NewPassword,
        #[command(flatten)]
        source: Source,
    },
    /// Show a key's public key and address
    Show {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        output: OutputOptions,
    },
    /// Show every key of a wallet file
    List {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        output: OutputOptions,
    },
}

#[derive(Args)]
#[command(mut_arg("key", required))]
pub(super) struct Source {
    /// The key's chain, unless it is in a coldsign keystore
    #[arg(long)]
    chain: Option<AnyChain>,
    #[command(flatten)]
    key: KeyOptions,
}

#[derive(Args)]
pub(super) struct NewKeystore {
    /// The keystore to write, which must not exist
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    password: NewPassword,
    /// Print JSON even on a terminal
    #[arg(long)]
    json: bool,
}

#[derive(Args)]
pub(super) struct NewPassword {
    /// A file with the keystore's new password; without it, a prompt
    #[arg(long, value_name = "FILE")]
    new_password_file: Option<PathBuf>,
}

impl Command {
    pub(super) fn run(self) -> Result<()> {
        match self {
            Self::New { chain, keystore } => {
                refuse_existing(&keystore.out)?;
                keystore.write(
                    chain,
                    &chain.0.new_secret(&mut OsEntropy)?,
                    Derivation::default(),
                )?;
                terminal::note(
                    "Back the key up before you use it: `coldsign key export` shows it.",
                );
                Ok(())
            }
            Self::Import { keystore, source } => {
                refuse_existing(&keystore.out)?;
                source.key.with_secret(source.chain, |file, secret, derivation| {
                    existing_keys(file.chain, secret, derivation)?;
                    keystore.write(file.chain, secret, derivation)
                })
            }
            Self::Export { out, source } => source.export(out.as_deref()),
            Self::Passwd { password, source } => source.change_password(&password),
            Self::Show { source, output } => {
                output.open(source.key.files())?.finish_with(|out| out.record(&source.show()?))
            }
            Self::List { source, output } => {
                output.open(source.key.files())?.finish_with(|out| out.record(&source.list()?))
            }
        }
    }
}

/// Spares a prompt. The write itself is what guarantees that nothing is replaced.
fn refuse_existing(path: &Path) -> Result<()> {
    if input::is_stdin(path) {
        return Err(Error::unsupported("a keystore must be a file", "give it a name").at("--out"));
    }
    match path.symlink_metadata() {
        Ok(_) => Err(file::cannot_write(path, &io::ErrorKind::AlreadyExists.into()).at("--out")),
        Err(_) => Ok(()),
    }
}

fn describe(chain: AnyChain, keys: &Keys) -> Result<Json> {
    chain.describe_key(keys.main.public_key(), keys.evm_key().public_key())
}

/// The keys of a secret that came from elsewhere, and so may not be read as its owner means.
fn existing_keys(chain: AnyChain, secret: &str, derivation: Derivation<'_>) -> Result<Keys> {
    let keys = chain.keys(secret, derivation)?;
    if let Some(caution) = keys.caution {
        terminal::note(format_args!("note: {caution}"));
    }
    Ok(keys)
}

impl NewPassword {
    fn seal(&self, chain: AnyChain, secret: &str, derivation: Derivation<'_>) -> Result<String> {
        let password = self.read().at("--new-password-file")?;
        let keystore = Keystore::seal(chain, secret, derivation, &password, &mut OsEntropy);
        Ok(keystore.at("--new-password-file")?.to_string())
    }

    fn read(&self) -> Result<Zeroizing<String>> {
        if let Some(path) = &self.new_password_file {
            return input::password(path);
        }
        let password = terminal::password("New password: ", "--new-password-file")?;
        if password != terminal::password("Once more: ", "--new-password-file")? {
            return Err(Error::conflict("the two passwords differ", "try again"));
        }
        Ok(password)
    }
}

impl NewKeystore {
    fn write(&self, chain: AnyChain, secret: &str, derivation: Derivation<'_>) -> Result<()> {
        let description = describe(chain, &chain.keys(secret, derivation)?)?;
        let keystore = self.password.seal(chain, secret, derivation)?;
        file::private(&self.out, keystore.as_bytes())
            .and_then(file::AtomicFile::create)
            .at("--out")?;
        Output::stdout(self.json).finish_with(|out| out.record(&description))
    }
}

impl Source {
    fn show(&self) -> Result<Json> {
        if let (Some(_), Some(chain)) = (self.key.token_uri(), self.chain) {
            let key = self.key.load(chain, |keys| keys.main)?;
            return chain.describe_key(key.signer().public_key(), key.signer().public_key());
        }
        if self.key.token_uri().is_some() {
            return Err(
                Error::missing("a token does not know its key's chain", "add it").at("--chain")
            );
        }
        self.key.with_secret(self.chain, |file, secret, derivation| {
            describe(file.chain, &existing_keys(file.chain, secret, derivation)?)
        })
    }

    fn list(&self) -> Result<Json> {
        self.key.with_file(self.chain, |file, derivation| {
            let described = file.entries.iter().map(|entry| {
                let mut description =
                    describe(file.chain, &existing_keys(file.chain, &entry.secret, derivation)?)?;
                if let Json::Object(members) = &mut description {
                    members.insert(0, ("name".into(), entry.name.clone().into()));
                }
                Ok(description)
            });
            described.collect::<Result<_>>().map(Json::Array)
        })
    }

    fn export(&self, out: Option<&Path>) -> Result<()> {
        let out = out.filter(|path| !input::is_stdin(path));
        out.map_or(Ok(()), refuse_existing)?;
        let line = self.key.with_secret(self.chain, |file, secret, derivation| {
            file.chain.keys(secret, derivation)?;
            if let Some(path) = derivation.path {
                terminal::warning(format_args!(
                    "the key is at {path} in this phrase: tell the wallet so"
                ));
            }
            if derivation.passphrase.is_some() {
                terminal::warning(
                    "the key also needs its BIP-39 passphrase, which is not exported",
                );
            }
            Ok(Zeroizing::new([secret, "\n"].concat()))
        })?;
        match out {
            Some(path) => file::private(path, line.as_bytes())?.create(),
            // Past `Output`, whose buffers are not wiped.
            None => io::Write::write_all(&mut io::stdout(), line.as_bytes())
                .map_err(|cause| Error::io("write to standard output", &cause)),
        }
    }

    fn change_password(&self, password: &NewPassword) -> Result<()> {
        self.key.with_secret(self.chain, |file, secret, asked| {
            let path =
                self.key.key.as_deref().filter(|path| file.is_keystore() && !input::is_stdin(path));
            let path = path.ok_or_else(|| {
                Error::unsupported(
                    "only a coldsign keystore's password can be changed",
                    "use `key import`",
                )
            })?;
            let stored = file.derivation(Derivation::default());
            if (asked.path, asked.passphrase) != (stored.path, stored.passphrase) {
                return Err(Error::conflict("that would change the key", "use `key import`"));
            }
            file::private(path, password.seal(file.chain, secret, stored)?.as_bytes())?.replace()
        })?;
        terminal::note("The password is changed. Copies of the file still open with the old one.");
        Ok(())
    }
}
