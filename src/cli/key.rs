//! `key new`, `import`, `export`, `passwd`, `show`, `list` and `xpub`.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use zeroize::Zeroizing;

use super::derive::Derive;
use super::key_options::{KeyOptions, key_may_be_typed, required};
use super::output::{Output, OutputOptions};
use super::{flags, input, key_sheet, terminal};
use crate::custody::keystore::Secret;
use crate::prelude::*;
use crate::transaction::chain::AnyChain;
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
    /// Put a key that you have into a keystore; with no --key, type its phrase or secret
    ///
    /// A phrase is kept as a phrase, with any --path and passphrase. `key export` gives the phrase
    /// back, and warns that a wallet will need those two as well.
    #[command(mut_args(key_may_be_typed))]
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
    ///
    /// The file is replaced in one step, so a failure leaves the old one whole.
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
    /// Show the extended public key that a phrase's deposit addresses come from
    #[command(mut_arg("path", |path| path.help("The BIP-32 path of the xpub itself")))]
    Xpub {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        output: OutputOptions,
    },
    /// List the addresses of an xpub, with no secret
    Derive(Derive),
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
                keystore.write(&Secret::generate(chain, &mut OsEntropy)?)?;
                terminal::note(
                    "Back the key up before you use it: `coldsign key export` shows it.",
                );
                Ok(())
            }
            Self::Import { keystore, source } => {
                refuse_existing(&keystore.out)?;
                keystore.write(&noted(source.key.secret(source.chain)?))
            }
            Self::Export { out, source } => source.export(out.as_deref()),
            Self::Passwd { password, source } => source.change_password(&password),
            Self::Show { source, output } => {
                output.open(source.key.files())?.finish_with(|out| source.show(out))
            }
            Self::List { source, output } => {
                output.open(source.key.files())?.finish_with(|out| source.list(out))
            }
            Self::Xpub { source, output } => {
                output.open(source.key.files())?.finish_with(|out| source.xpub(out))
            }
            Self::Derive(command) => command.run(),
        }
    }
}

/// Refuses early, so that nobody types a password in vain. It is the write itself that guarantees
/// that nothing is replaced.
fn refuse_existing(path: &Path) -> Result<()> {
    if input::is_stdin(path) {
        return Err(Error::unsupported("a keystore must be a file", "give it a name").at("--out"));
    }
    match path.symlink_metadata() {
        Ok(_) => Err(file::cannot_write(path, io::ErrorKind::AlreadyExists.into()).at("--out")),
        Err(_) => Ok(()),
    }
}

/// Prints any caution about an imported secret, which we may read otherwise than its owner means.
fn noted(secret: Secret) -> Secret {
    if let Some(caution) = secret.caution() {
        terminal::note(format_args!("note: {}", flags::warning(&caution)));
    }
    secret
}

impl NewPassword {
    fn seal(&self, secret: &Secret) -> Result<String> {
        let keystore = self.read().and_then(|password| secret.seal(&password, &mut OsEntropy));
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
    fn write(&self, secret: &Secret) -> Result<()> {
        let (description, keystore) = (secret.describe()?, self.password.seal(secret)?);
        file::private(&self.out, keystore.as_bytes())
            .and_then(file::AtomicFile::create)
            .at("--out")?;
        Output::stdout(self.json)
            .finish_with(|out| key_sheet::print(out, secret.chain(), &description))
    }
}

impl Source {
    fn show(&self, output: &mut Output) -> Result<()> {
        if self.key.token_uri().is_none() {
            let secret = noted(self.key.secret(self.chain)?);
            return key_sheet::print(output, secret.chain(), &secret.describe()?);
        }
        let chain = self.chain.ok_or_else(|| {
            Error::missing("a token does not know its key's chain", "add it").at("--chain")
        })?;
        let key = self.key.load(chain, |secret| secret.key(None))?;
        key_sheet::print(output, chain, &chain.describe_key(key.signer().public_key())?)
    }

    fn list(&self, output: &mut Output) -> Result<()> {
        let describe = |secret: &Secret| {
            let mut description = noted(self.key.derive(secret)?).describe()?;
            if let Json::Object(members) = &mut description {
                members.insert(0, ("name".into(), secret.name().into()));
            }
            Ok(description)
        };
        let file = self.key.open(self.chain)?;
        let list = Json::Array(file.secrets().iter().map(describe).collect::<Result<_>>()?);
        match file.secrets().first() {
            Some(first) => key_sheet::print(output, first.chain(), &list),
            None => output.record(&list),
        }
    }

    fn xpub(&self, output: &mut Output) -> Result<()> {
        let xpub = self.key.secret(self.chain)?.xpub(self.key.path.as_deref())?;
        terminal::note(
            "note: with the secret key of any one of its addresses, this gives away all the others",
        );
        output.record(&xpub.to_json())
    }

    fn export(&self, out: Option<&Path>) -> Result<()> {
        let out = out.filter(|path| !input::is_stdin(path));
        out.map_or(Ok(()), refuse_existing)?;
        let secret = self.key.secret(self.chain)?;
        secret.export_warnings().iter().for_each(terminal::pass_on);
        let line = Zeroizing::new([secret.expose(), "\n"].concat());
        match out {
            Some(path) => file::private(path, line.as_bytes())?.create(),
            // This bypasses `Output`, whose buffers are not wiped.
            None => io::Write::write_all(&mut io::stdout(), line.as_bytes())
                .map_err(|cause| Error::io("write to standard output", cause)),
        }
    }

    fn change_password(&self, password: &NewPassword) -> Result<()> {
        let file = self.key.open(self.chain)?;
        let path =
            self.key.key.as_deref().filter(|path| file.is_keystore() && !input::is_stdin(path));
        let path = path.ok_or_else(|| {
            let problem = "only a coldsign keystore's password can be changed";
            Error::unsupported(problem, "use `key import`").at("--key")
        })?;
        let secret = self.key.pick(&file)?;
        let asked = self.key.derive(secret)?;
        let (asked, stored) = (asked.derivation(), secret.derivation());
        if (asked.path, asked.passphrase) != (stored.path, stored.passphrase) {
            return Err(
                Error::conflict("that would change the key", "use `key import`").at("--key")
            );
        }
        file::private(path, password.seal(secret)?.as_bytes())?.replace()?;
        terminal::note("The password is changed. Copies of the file still open with the old one.");
        Ok(())
    }
}
