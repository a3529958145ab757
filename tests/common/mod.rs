//! Shared by the integration tests.

use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};

/// A file of the known-answer folder: `MATPROOF_VECTORS` where it is set, else `vectors/`.
pub fn vector_file(name: &str) -> String {
    let own = || PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("vectors");
    let path = std::env::var_os("MATPROOF_VECTORS")
        .map_or_else(own, PathBuf::from)
        .join(name);
    std::fs::read_to_string(&path).unwrap_or_else(|why| panic!("{}: {why}", path.display()))
}

/// The known answers of `name`, with or without its `.json`.
pub fn vectors(name: &str) -> serde_json::Value {
    let name = format!("{}.json", name.trim_end_matches(".json"));
    serde_json::from_str(&vector_file(&name)).unwrap_or_else(|why| panic!("{name}: {why}"))
}

/// A seeded run of `cases` cases. `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override both.
pub fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0x1704_0276),
        failure_persistence: None,
        ..Config::default()
    }
}
