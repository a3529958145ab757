//! The largest eigenvalue of a graph, found by a client that never sees the graph.
//!
//! A server multiplies by the adjacency matrix, and the client verifies every product. For any
//! positive `x`, the eigenvalue lies between the least and the greatest `(A·x)ᵢ/xᵢ` (Collatz and
//! Wielandt), so each step proves an interval, and power iteration narrows it.
//!
//! `cargo run --release --example power_iteration`

use std::error::Error;

use matproof::engine::Bn256;
use matproof::exact::{Arithmetic, Encoded, Matrix, Mode, Quotients, Vectors};
use matproof::field::Fr;
use matproof::protocol::Options;
use matproof::protocol::delegated::{self, Proof, ProverKey, Shape, VerifierKey};
use rand::{RngExt, SeedableRng, rngs::StdRng};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const NODES: usize = 10_000;
const STEPS: usize = 40;

fn main() -> Result<()> {
    // The graph's owner makes the keys. They carry the bound that makes results exact integers.
    let arcs = graph();
    let entries = arcs.iter().map(|&(i, j)| (i, j, 1));
    let a = Matrix::sparse(NODES, NODES, entries)?.encode(Mode::Exact)?;
    let options = Options::new().context(a.arithmetic().to_bytes());
    let shape = Shape::balanced(NODES, NODES)?;
    let (mut pk, mut vk) = delegated::keygen_with::<Bn256>(&a, shape, &options, &mut rand::rng())?;
    pk.prepare();
    vk.prepare();

    let mut x = vec![1; NODES];
    let (mut low, mut high) = (0.0, f64::INFINITY);
    for step in 1..=STEPS {
        let (y, proof) = serve(&pk, &a, &x)?;
        verify(&vk, &x, &y, &proof)?;

        let ratios = || y.iter().zip(&x).map(|(&y, &x)| y as f64 / x as f64);
        low = ratios().fold(f64::INFINITY, f64::min);
        high = ratios().fold(0.0, f64::max);
        if step % 5 == 0 {
            println!("step {step:>2}: {low:.6} ≤ λ ≤ {high:.6}");
        }
        // Only the direction matters, so the next x keeps the leading 48 bits.
        let excess = y.iter().max().map_or(0, |y| y.ilog2().saturating_sub(47));
        x = y.iter().map(|y| (y >> excess) + 1).collect();
    }

    // With the graph at hand, the Rayleigh quotient xᵀAx / xᵀx must fall in the same interval.
    let form: i128 = arcs.iter().map(|&(i, j)| x[i] * x[j]).sum();
    let norm: i128 = x.iter().map(|x| x * x).sum();
    assert!((low..=high).contains(&(form as f64 / norm as f64)) && high - low < 1e-3);

    let (mut y, proof) = serve(&pk, &a, &x)?;
    y[0] += 1;
    assert!(verify(&vk, &x, &y, &proof).is_err());
    println!("a server that flatters node 0 is caught");
    Ok(())
}

/// The server's answer: `A·x` and its proof.
fn serve(pk: &ProverKey, a: &Encoded<Fr>, x: &[i128]) -> Result<(Vec<i128>, Proof)> {
    let input = a.arithmetic().input(&Vectors::single(x.to_vec())?)?;
    let (product, proof) = pk.prove_many(a, input.vectors())?;
    let (y, _) = input.result(&product)?;
    let y: Option<_> = y.iter().map(|y| y.to_i128()).collect();
    Ok((y.ok_or("the product exceeds 127 bits")?, proof))
}

/// The client's check, which needs only the verifier key.
fn verify(vk: &VerifierKey, x: &[i128], y: &[i128], proof: &Proof) -> Result<()> {
    let arithmetic = Arithmetic::from_bytes(vk.info().context())?;
    let input = arithmetic.input::<Fr>(&Vectors::single(x.to_vec())?)?;
    let claim = input.claim(&Vectors::single(y.to_vec())?, &Quotients::default())?;
    Ok(vk.verify_many(input.vectors(), &claim, proof, &mut rand::rng())?)
}

/// A ring with four random chords from each node, every edge in both directions.
fn graph() -> Vec<(usize, usize)> {
    let mut rng = StdRng::seed_from_u64(1);
    let ring = (0..NODES).map(|i| (i, (i + 1) % NODES));
    let chords = (0..4 * NODES).map(|k| (k % NODES, rng.random_range(0..NODES)));
    let edges = ring.chain(chords);
    edges.flat_map(|(i, j)| [(i, j), (j, i)]).collect()
}
