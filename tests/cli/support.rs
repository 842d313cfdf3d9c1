#![allow(dead_code, reason = "each test binary uses a part of it")]

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub(crate) const CHAINS: [&str; 6] =
    ["adamant", "erachain", "parallelchain", "pascalcoin", "quarkchain", "zilliqa"];

pub(crate) fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub(crate) fn project_json(path: &str) -> Value {
    serde_json::from_slice(&fs::read(project_file(path)).unwrap()).unwrap()
}

/// The chain's example transfer, which `CHAIN.key` signs.
pub(crate) fn example(chain: &str) -> Value {
    project_json(&format!("examples/requests/{chain}.json"))
}

/// What a Markdown page has between fences that are marked with `language`.
pub(crate) fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let inside = text.split("```").skip(1).step_by(2);
    let marked = inside.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
    marked.map(str::to_owned).collect()
}

/// The commands that a page shows together with `words`.
pub(crate) fn shown(page: &str, words: &str) -> String {
    blocks(&project_file(page), "text").into_iter().find(|block| block.contains(words)).unwrap()
}

/// A scratch folder to run coldsign in. It starts with each chain's demo key as `CHAIN.key`.
pub(crate) struct Desk(TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        for chain in CHAINS {
            let secret =
                fs::read(project_file(&format!("examples/keys/DEMO-{chain}.key"))).unwrap();
            desk.write(&format!("{chain}.key"), secret);
        }
        desk
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file for its owner alone.
    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), contents).unwrap();
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o600)).unwrap();
        self
    }

    pub(crate) fn write_json(&self, name: &str, json: &Value) -> &Self {
        self.write(name, json.to_string())
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `arguments` are parted by spaces.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_coldsign"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        command.env_remove("COLDSIGN_NODE");
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a script with `coldsign` on its path, and stops at its first failure.
    pub(crate) fn shell(&self, script: &str) -> Run {
        let folder = Path::new(env!("CARGO_BIN_EXE_coldsign")).parent().unwrap();
        let mut shell = Command::new("bash");
        shell.env("PATH", format!("{}:{}", folder.display(), std::env::var("PATH").unwrap()));
        shell.env("SOFTHSM2_CONF", self.path("softhsm.conf")).current_dir(self.0.path());
        shell.args(["-ec", script]).stdin(Stdio::null()).output().unwrap().into()
    }

    pub(crate) fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut command = self.command(arguments);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // A refusal may close the pipe before all of it is written.
        let _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }

    /// Signs `request` with its chain's demo key, and any further `options`.
    pub(crate) fn sign(&self, request: &Value, options: &str) -> Run {
        let chain = request["chain"].as_str().unwrap();
        self.pipe(&format!("sign - --key {chain}.key --yes {options}"), request.to_string())
    }
}

#[derive(Debug)]
pub(crate) struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn done(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// The result of a run that must have succeeded.
    #[track_caller]
    pub(crate) fn json(self) -> Value {
        serde_json::from_str(&self.done().stdout).unwrap()
    }

    #[track_caller]
    pub(crate) fn json_lines(self) -> Vec<Value> {
        self.done().stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The documents of a batch, without the row that one with no reference has in `$schema`.
    #[track_caller]
    pub(crate) fn unnumbered(self) -> Vec<Value> {
        let mut documents = self.json_lines();
        for document in &mut documents {
            document.as_object_mut().unwrap().remove("$schema").unwrap();
        }
        documents
    }

    /// Asserts a refusal whose message holds `words`.
    #[track_caller]
    pub(crate) fn refused(self, words: &str) -> Self {
        assert_eq!((self.status, self.stdout.as_str()), (Some(1), ""), "{}", self.stderr);
        assert!(self.stderr.contains(words), "no {words:?} in: {}", self.stderr);
        self
    }
}
