//! A folder to run shell lines in.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use serde_json::Value;
use tempfile::TempDir;

pub const KEYGEN: &str = "matproof keygen a.csv";
pub const PROVE: &str = "matproof prove a.prover.key x.txt";
pub const VERIFY: &str = "matproof verify a.verifier.key x.txt x.result.txt x.proof";

pub struct Scratch(TempDir);

/// What a line printed.
pub struct Printed {
    pub out: String,
    pub err: String,
}

impl Scratch {
    pub fn empty() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `a.csv` and `x.txt`, whose product is (7, −16).
    pub fn new() -> Self {
        let scratch = Self::empty();
        scratch.write("a.csv", "1,2,3\n-4,5,-6\n");
        scratch.write("x.txt", "1\n0\n2\n");
        scratch
    }

    /// With their keys, result and proof too.
    pub fn proved() -> Self {
        let scratch = Self::new();
        scratch.ok(&format!("{KEYGEN} && {PROVE}"));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// The name and the bytes of each file, hidden ones too.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        let entries = fs::read_dir(self.0.path()).unwrap().map(Result::unwrap);
        let files = entries.filter(|entry| entry.path().is_file());
        let names = files.map(|entry| entry.file_name().into_string().unwrap());
        let mut files: Vec<_> = names
            .map(|name| (name.clone(), self.bytes(&name)))
            .collect();
        files.sort();
        files
    }

    /// `line` in `bash`, with the built command first on the path.
    pub fn command(&self, line: &str) -> Command {
        let built = Path::new(env!("CARGO_BIN_EXE_matproof")).parent().unwrap();
        let path = format!("{}:{}", built.display(), env::var("PATH").unwrap());
        let mut command = Command::new("bash");
        command.args(["-o", "pipefail", "-c", line]);
        command.current_dir(self.0.path()).env("PATH", path);
        command
    }

    #[track_caller]
    pub fn exits(&self, status: i32, line: &str) -> Printed {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|s| String::from_utf8_lossy(&s).into());
        assert_eq!(output.status.code(), Some(status), "{line}\n{out}{err}");
        Printed { out, err }
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Printed {
        self.exits(0, line)
    }

    #[track_caller]
    pub fn json(&self, status: i32, line: &str) -> Value {
        serde_json::from_str(&self.exits(status, &format!("{line} --json")).out).unwrap()
    }

    #[track_caller]
    pub fn rejects(&self, line: &str, reason: &str) {
        let out = self.exits(1, line).out;
        assert!(
            out.starts_with("Rejected: ") && out.contains(reason),
            "{line}\n{out}"
        );
    }

    /// Requires exit status 2, a message with all of `words`, and that no file changes.
    #[track_caller]
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let before = self.files();
        let err = self.exits(2, line).err;
        assert!(words.iter().all(|word| err.contains(word)), "{line}\n{err}");
        assert!(self.files() == before, "{line} changed a file");
    }
}

/// The start of a `.npy` file with a dense matrix.
pub fn npy_header(descr: &str, rows: usize, cols: usize) -> Vec<u8> {
    let fields =
        format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({rows}, {cols}), }}");
    [
        &b"\x93NUMPY\x01\0\x76\0"[..],
        format!("{fields:<117}\n").as_bytes(),
    ]
    .concat()
}
