//! The lists in `docs/security.md` are those of the source.

use std::{collections::BTreeSet, fs, path::Path};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The files under `folder` whose code, comments aside, has one of `words`.
fn files_with(words: &[&str], folder: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for entry in fs::read_dir(Path::new(ROOT).join(folder)).unwrap() {
        let entry = entry.unwrap();
        let name = format!("{folder}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            found.extend(files_with(words, &name));
        } else if name.ends_with(".rs") {
            let text = fs::read_to_string(entry.path()).unwrap();
            let code = text
                .lines()
                .filter(|line| !line.trim_start().starts_with("//"));
            let mut names =
                code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
            found.extend(names.any(|name| words.contains(&name)).then_some(name));
        }
    }
    found
}

/// The paths under `src/` in the table of the section `heading`.
fn listed(heading: &str) -> BTreeSet<String> {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/security.md")).unwrap();
    let section = page.lines().skip_while(|line| *line != heading).skip(1);
    let rows = section
        .take_while(|line| !line.starts_with('#'))
        .filter(|line| line.starts_with('|'));
    let spans = rows.flat_map(|row| row.split('`'));
    spans
        .filter(|span| span.starts_with("src/"))
        .map(String::from)
        .collect()
}

#[test]
fn every_file_with_unsafe_code_is_listed() {
    assert_eq!(
        listed("## Unsafe code"),
        files_with(&["unsafe", "unsafe_code"], "src")
    );
}
