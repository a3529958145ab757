//! Under a cap on memory, large matrices are streamed and impossible sizes are refused.

#![cfg(target_os = "linux")]

use crate::scratch::{PROVE, Scratch, VERIFY, npy_header};

#[test]
fn a_matrix_four_times_the_heap_is_proved() {
    const CAP: usize = 32 << 20;
    let (dir, cols) = (Scratch::empty(), 2048);
    let rows = 4 * CAP / (8 * cols);
    // Row i is (i + 2⁴⁰)·(1, …, 1), which needs all eight bytes.
    let entry = |i: usize| i as i64 + (1 << 40);
    let mut file = npy_header("<i8", rows, cols);
    (0..rows).for_each(|i| file.extend(entry(i).to_le_bytes().repeat(cols)));
    dir.write("a.npy", file);
    dir.write("x.txt", "3\n".repeat(cols));

    let cap = format!("ulimit -d {}", CAP >> 10);
    for command in ["matproof keygen a.npy", PROVE, VERIFY] {
        dir.ok(&format!("{cap}; {command} --threads 2"));
    }
    assert!(dir.path("a.prover.key").metadata().unwrap().len() > 4 * CAP as u64);
    let product = (0..rows).map(|i| format!("{}\n", 3 * cols as i64 * entry(i)));
    assert!(dir.text("x.result.txt") == product.collect::<String>());
    // The cap is real: the same matrix from a pipe does not fit.
    let piped = dir.exits(
        2,
        &format!("{cap}; cat a.npy | matproof keygen - --threads 2"),
    );
    assert!(piped.err.contains("memory"), "{}", piped.err);
}

#[test]
fn impossible_sizes_are_refused_at_once() {
    let dir = Scratch::empty();
    let sparse =
        |size: &str| format!("%%MatrixMarket matrix coordinate integer general\n{size} 1\n1 1 1\n");
    dir.write("tall", sparse("100000 2"));
    dir.write("many", sparse("2 2000"));
    dir.ok("matproof keygen tall");
    dir.write("absurd", sparse("1000000000000000000 1000000000000000000"));
    dir.write("huge", sparse("1000000000 1000000000"));
    dir.write("wide", sparse("1 20000000"));
    dir.write("exponent", "1e999999999");
    dir.write("hollow", npy_header("<f8", 1_000_000, 1_000_000));
    for (arguments, cause) in [
        ("keygen absurd", "dimension"),
        ("keygen huge", "--hypersparse"),
        ("keygen huge --hypersparse", "memory"),
        ("keygen wide --hypersparse", "memory"),
        ("inspect huge --hypersparse", "memory"),
        ("demo huge --hypersparse", "memory"),
        ("demo --size 100000", "memory"),
        ("keygen exponent", "exponent"),
        ("keygen hollow", "hollow"),
        ("prove tall.prover.key many", "memory"),
    ] {
        for cap in ["-d", "-v"] {
            let line = format!("ulimit -t 10 {cap} 1000000; matproof {arguments} --threads 2");
            dir.refuses(&line, &[cause]);
        }
    }
}
