//! A temporary folder to run the binary in.

use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

use super::fixtures::Edit;
use super::folders::{files_under, repository_path, repository_text};
use super::rows::{Row, csv_rows, parquet_rows};

// The exit statuses, as docs/outputs.md lists them.
pub const DONE: i32 = 0;
pub const FAILED: i32 = 1;
pub const WRONG_USAGE: i32 = 2;
pub const NEEDS_ATTENTION: i32 = 3;

/// How a run of the binary ended, and what it printed.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    fn of(mut command: Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code(),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// Standard output, and then standard error.
    pub fn printed(&self) -> String {
        format!("{}{}", self.stdout, self.stderr)
    }

    /// Whether the command did its work, with or without something to look at.
    pub fn is_finished(&self) -> bool {
        matches!(self.status, Some(DONE | NEEDS_ATTENTION))
    }
}

/// A folder that is removed when the test ends. Its methods take names from that folder.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder beside the build. The usual place may be in memory, where a sync takes no time.
    pub fn on_disk() -> Self {
        Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    /// A folder with a copy of `testdata/`, for commands whose paths are printed.
    pub fn with_testdata() -> Self {
        let scratch = Self::new();
        scratch.copy_folder(&repository_path("testdata"), "testdata");
        scratch
    }

    /// A folder with the invented utility's `reads.csv`, `existing.toml` and `study.toml`.
    pub fn springfield() -> Self {
        let scratch = Self::new();
        for (name, bytes) in files_under(&repository_path("testdata/springfield")) {
            scratch.write(name, bytes);
        }
        scratch
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Copies a text file of the repository, with these changes.
    #[track_caller]
    pub fn copy(&self, source: &str, name: &str, edits: &[Edit]) {
        let mut text = repository_text(source);
        for edit in edits {
            text = edit.apply(&text);
        }
        self.write(name, text);
    }

    /// Copies a folder, in place of any that has this name.
    pub fn copy_folder(&self, source: &Path, name: &str) {
        let target = self.path(name);
        if target.exists() {
            fs::remove_dir_all(&target).unwrap();
        }
        for (path, bytes) in files_under(source) {
            self.write(target.join(path), bytes);
        }
    }

    #[track_caller]
    pub fn edit(&self, name: &str, edit: Edit) {
        self.write(name, edit.apply(&self.text(name)));
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.text(name)).unwrap()
    }

    /// The rows of a CSV or Parquet file.
    pub fn rows(&self, name: &str) -> Vec<Row> {
        if name.ends_with(".parquet") {
            parquet_rows(&self.path(name))
        } else {
            csv_rows(&self.path(name))
        }
    }

    /// The binary, ready to run in this folder. `arguments` are split as a shell splits them, and
    /// one that begins with `@` is a path in the repository.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(binary());
        command.current_dir(self.root());
        command.stdin(Stdio::null());
        // Help is wrapped and coloured to suit the terminal, which must not show in a test.
        command.env("COLUMNS", "100");
        command.env("NO_COLOR", "1");
        command.env_remove("CLICOLOR_FORCE");
        for word in shlex::split(arguments).expect("every quote is closed") {
            match word.strip_prefix('@') {
                Some(name) => command.arg(repository_path(name)),
                None => command.arg(word),
            };
        }
        command
    }

    pub fn try_run(&self, arguments: &str) -> Outcome {
        Outcome::of(self.command(arguments))
    }

    /// Expects an exit status, and returns all that was printed.
    #[track_caller]
    pub fn run(&self, status: i32, arguments: &str) -> String {
        let outcome = self.try_run(arguments);
        let printed = outcome.printed();
        assert_eq!(
            outcome.status,
            Some(status),
            "curbstop {arguments}\n{printed}"
        );
        printed
    }

    /// Expects the command to do its work, with or without something to look at.
    #[track_caller]
    pub fn finishes(&self, arguments: &str) {
        let outcome = self.try_run(arguments);
        assert!(outcome.is_finished(), "curbstop {arguments}\n{outcome:?}");
    }

    /// Expects a failure whose message has each of `phrases`.
    #[track_caller]
    pub fn fails(&self, arguments: &str, phrases: &[&str]) {
        let printed = self.run(FAILED, arguments);
        for phrase in phrases {
            assert_contains(&printed, phrase);
        }
    }

    /// Expects a failure when no file may grow past so many blocks of 512 bytes. Writes then fail
    /// as they do on a full disk.
    #[cfg(unix)]
    #[track_caller]
    pub fn fails_short_of_room(&self, blocks: u32, arguments: &str) {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" {arguments}");
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(script).arg(binary());
        shell.current_dir(self.root());
        let outcome = Outcome::of(shell);
        assert_eq!(outcome.status, Some(FAILED), "{outcome:?}");
    }
}

fn binary() -> PathBuf {
    match env::var_os("CURBSTOP_BINARY") {
        Some(path) => path::absolute(path).unwrap(),
        None => env!("CARGO_BIN_EXE_curbstop").into(),
    }
}

#[track_caller]
pub fn assert_contains(text: &str, phrase: &str) {
    assert!(text.contains(phrase), "wanted {phrase:?} in:\n{text}");
}
