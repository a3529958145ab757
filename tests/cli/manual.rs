//! The commands in the documents run as they are written.

use std::fs;
use std::path::Path;

use crate::scratch::Scratch;

const MANUAL: &str = include_str!("../../docs/cli.md");

/// The lines of the `sh` blocks of a document, with continued lines joined.
fn shell_lines(text: &str) -> Vec<String> {
    let text = text.replace("\\\n", " ");
    let blocks = text.split("```sh\n").skip(1);
    let lines = blocks.flat_map(|block| block.lines().take_while(|line| line.trim() != "```"));
    lines.map(String::from).collect()
}

/// The line to run: `cargo run` becomes the built command, and what builds or takes long is left out.
fn runnable(line: &str) -> Option<String> {
    let line = line.trim().replace("cargo run --release --", "matproof");
    let words: Vec<_> = line.split_whitespace().collect();
    let is_large = |sizes: &&str| sizes.split(',').any(|n| n.parse::<u32>().unwrap() > 500);
    let sizes = words.iter().skip_while(|&&word| word != "--sizes").nth(1);
    let slow = line.contains("matproof bench") && sizes.is_none_or(is_large);
    let program = words.iter().find(|word| !word.contains('='));
    let needs_the_source = program.is_some_and(|program| {
        let tools = ["cargo", "git", "cd", "rustup", "sudo", "python3", "mpirun"];
        tools.contains(program) || program.starts_with(".ci/") || program.starts_with("benches/")
    });
    let needs_a_feature = line.contains("--curve bls12-381") && !cfg!(feature = "bls12-381");
    (!slow && !needs_the_source && !needs_a_feature).then_some(line)
}

/// Runs each document's lines in order, as one script that stops at the first failure.
#[test]
fn the_readme_and_the_manual_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let readme = fs::read_to_string(root.join("README.md")).ok();
    for text in readme.as_deref().into_iter().chain([MANUAL]) {
        let script: Vec<_> = shell_lines(text)
            .iter()
            .filter_map(|line| runnable(line))
            .collect();
        assert!(script.iter().any(|line| line.starts_with("matproof ")));
        Scratch::empty().ok(&format!("set -ex\n{}", script.join("\n")));
    }
}

#[test]
fn every_command_has_examples_and_the_manual_has_its_options() {
    let dir = Scratch::empty();
    for command in [
        "demo", "keygen", "prove", "verify", "answer", "inspect", "params",
    ] {
        let help = dir.ok(&format!("matproof {command} --help")).out;
        assert!(help.contains(&format!("Examples:\n  matproof {command}")));
        let words = help.split(|c: char| !c.is_ascii_lowercase() && c != '-');
        for option in words.filter(|word| word.starts_with("--")) {
            assert!(MANUAL.contains(&format!("`{option}")), "{command} {option}");
        }
    }
}
