//! Running out of memory.

#![cfg(target_os = "linux")]

use std::io::{self, Read};

use matproof::exact;
use matproof::format::data::{Error, Options, read_matrix};

/// The same text over and over.
struct Endless(io::Cursor<String>);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.position() == self.0.get_ref().len() as u64 {
            self.0.set_position(0);
        }
        self.0.read(buffer)
    }
}

/// Runs itself again under a cap of 100 MB.
#[test]
fn wide_numbers_never_abort_under_a_memory_cap() {
    const NAME: &str = "files::capped::wide_numbers_never_abort_under_a_memory_cap";
    if std::env::var_os("MATPROOF_TEST_CAPPED").is_none() {
        let output = std::process::Command::new("sh")
            .args(["-c", r#"ulimit -v 100000 && exec "$0" --exact "$1""#])
            .arg(std::env::current_exe().unwrap())
            .arg(NAME)
            .envs([("MATPROOF_TEST_CAPPED", "1"), ("RAYON_NUM_THREADS", "2")])
            .env("MALLOC_ARENA_MAX", "1")
            .output()
            .unwrap();
        let passed = String::from_utf8_lossy(&output.stdout).contains("1 passed");
        return assert!(passed, "{output:?}");
    }
    let lines = |line: &str| Endless(io::Cursor::new(format!("{line}\n").repeat(100)));
    let options = Options::default();
    // Multiplied out, these would take over 100 MB.
    let powers = read_matrix(lines("1e999").take(6 * 250_000), &options).unwrap();
    assert_eq!(powers.value.rows(), 250_000);
    for line in ["7".repeat(20), "7".repeat(200)] {
        let error = read_matrix(lines(&line), &options).map(drop).unwrap_err();
        assert!(matches!(error, Error::Exact(exact::Error::Memory)));
    }
}
