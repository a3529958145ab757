//! Reading matrices and vectors.
//!
//! With `--once FILE` it reads that one matrix and prints its times and peak memory as JSON, for
//! `mmread.py`.

use std::fmt::Write;
use std::time::Instant;

use criterion::{BenchmarkId, Criterion, Throughput};
use matproof::exact::{Arithmetic, Mode, Quotients, Vectors};
use matproof::field::Fr;
use matproof::format::data::{
    Options, Output, open_matrix, read_matrix, read_vectors, write_vectors,
};
use rand::{RngExt, SeedableRng, rngs::StdRng};

/// A square coordinate matrix with 16 entries a row on average, in random order.
fn coordinates(entries: usize, field: &str, rng: &mut StdRng) -> String {
    let n = entries / 16;
    let mut text = format!("%%MatrixMarket matrix coordinate {field} general\n{n} {n} {entries}\n");
    for _ in 0..entries {
        let (i, j) = (rng.random_range(1..=n), rng.random_range(1..=n));
        match field {
            "integer" => writeln!(text, "{i} {j} {}", rng.random::<i16>()),
            _ => writeln!(text, "{i} {j} {:e}", rng.random_range(-1.0..1.0)),
        }
        .unwrap();
    }
    text
}

fn matrix_market(criterion: &mut Criterion) {
    let (mut rng, options) = (StdRng::seed_from_u64(1), Options::default());
    let mut group = criterion.benchmark_group("matrix_market");
    group.sample_size(10);
    for field in ["integer", "real"] {
        for entries in [100_000, 1_000_000] {
            let text = coordinates(entries, field, &mut rng);
            let read = || read_matrix(text.as_bytes(), &options).unwrap().value;
            let id = |stage| BenchmarkId::new(format!("{stage}_{field}"), entries);
            group.throughput(Throughput::Elements(entries as u64));
            group.bench_function(id("read"), |b| b.iter(read));
            group.bench_function(id("read_and_encode"), |b| {
                b.iter(|| read().encode::<Fr>(Mode::Exact).unwrap())
            });
        }
    }
}

/// All that a verifier does with the text of `x` and `y` before the protocol starts.
fn verifier_input(criterion: &mut Criterion) {
    const N: usize = 8000;
    let (mut rng, options) = (StdRng::seed_from_u64(2), Options::default());
    let mut group = criterion.benchmark_group("x_and_y_8000");

    let mut residues = || {
        let vector = (0..N).map(|_| <Fr as ff::Field>::random(&mut rng));
        let input = Arithmetic::MODULAR.input(&Vectors::single([0]).unwrap());
        input.unwrap().result(&[vector.collect()]).unwrap().0
    };
    let full_width = (Arithmetic::MODULAR, residues(), residues());
    let mut product = |entry: fn(&mut StdRng) -> f64| {
        let mut column = || (0..N).map(|_| entry(&mut rng)).collect::<Vec<_>>();
        let diagonal = column().into_iter().enumerate().map(|(i, a)| (i, i, a));
        let a = matproof::exact::Matrix::sparse(N, N, diagonal).unwrap();
        let a = a.encode::<Fr>(Mode::Exact).unwrap();
        let x = Vectors::single(column()).unwrap();
        let input = a.arithmetic().input::<Fr>(&x).unwrap();
        let y = matproof::linalg::Operator::apply_many(&a, input.vectors()).unwrap();
        (a.arithmetic().clone(), x, input.result(&y).unwrap().0)
    };
    let cases = [
        ("integers", product(|rng| rng.random::<i16>().into())),
        ("floats", product(|rng| rng.random())),
        ("full_width", full_width),
    ];
    for (name, (arithmetic, x, y)) in cases {
        let [x, y] = [x, y].map(|vectors| {
            let mut text = Vec::new();
            write_vectors(&mut text, &vectors, Output::Text).unwrap();
            text
        });
        let read = |text: &[u8]| read_vectors(text, N, &options).unwrap().value;
        group.bench_function(name, |b| {
            b.iter(|| {
                let input = arithmetic.input::<Fr>(&read(&x)).unwrap();
                input.claim(&read(&y), &Quotients::default()).unwrap()
            })
        });
    }
}

/// The process's peak resident memory in kilobytes, where Linux reports it.
fn peak_kilobytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    line.split_whitespace().nth(1)?.parse().ok()
}

fn once(path: &str) {
    let start = Instant::now();
    let matrix = open_matrix(path, &Options::default()).unwrap().value;
    let (read, peak) = (start.elapsed(), peak_kilobytes());
    let _encoded = matrix.encode::<Fr>(Mode::Exact).unwrap();
    let report = serde_json::json!({
        "read_s": read.as_secs_f64(),
        "encode_s": (start.elapsed() - read).as_secs_f64(),
        "read_kb": peak,
        "all_kb": peak_kilobytes(),
    });
    println!("{report}");
}

fn main() {
    if let Some(path) = std::env::args().skip_while(|arg| arg != "--once").nth(1) {
        return once(&path);
    }
    let mut criterion = Criterion::default().configure_from_args();
    matrix_market(&mut criterion);
    verifier_input(&mut criterion);
    criterion.final_summary();
}
