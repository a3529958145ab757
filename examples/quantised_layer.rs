//! A linear layer with 8-bit weights on a batch of 8-bit activations, with one proof for the batch.
//!
//! `cargo run --release --example quantised_layer`

use std::error::Error;

use matproof::engine::Bn256;
use matproof::exact::{Arithmetic, Matrix, Mode, Quotients, Vectors};
use matproof::field::Fr;
use matproof::protocol::Options;
use matproof::protocol::delegated::{self, Proof, Shape, VerifierKey};
use rand::RngExt;

const OUTPUTS: usize = 1024;
const INPUTS: usize = 4096;
const BATCH: usize = 64;

fn main() -> Result<(), Box<dyn Error>> {
    let mut rng = rand::rng();
    let weights: Vec<i8> = (0..OUTPUTS * INPUTS).map(|_| rng.random()).collect();
    let batch: Vec<Vec<u8>> = (0..BATCH)
        .map(|_| (0..INPUTS).map(|_| rng.random()).collect())
        .collect();

    // The model's owner makes the keys. They carry the bound that makes results exact integers.
    let layer = Matrix::dense(OUTPUTS, INPUTS, weights.iter().copied())?.encode(Mode::Exact)?;
    let options = Options::new().context(layer.arithmetic().to_bytes());
    let shape = Shape::balanced(OUTPUTS, INPUTS)?;
    let (pk, vk) = delegated::keygen_with::<Bn256>(&layer, shape, &options, &mut rng)?;

    // The server answers the whole batch.
    let x = Vectors::from_columns(batch.clone())?;
    let input = layer.arithmetic().input(&x)?;
    let (products, proof) = pk.prove_many(&layer, input.vectors())?;
    let (y, _) = input.result(&products)?;

    // The client has neither the weights nor the time to apply them.
    verify(&vk, &x, &y, &proof)?;
    println!(
        "accepted {BATCH} outputs of a {OUTPUTS} × {INPUTS} layer, with one proof of {} bytes",
        proof.to_bytes().len()
    );

    // The verified outputs are those of the usual 32-bit accumulators.
    let mut plain: Vec<Vec<i32>> = batch.iter().map(|x| apply(&weights, x)).collect();
    assert!(y.iter().eq(Vectors::from_columns(plain.clone())?.iter()));

    plain[BATCH - 1][7] += 1;
    assert!(verify(&vk, &x, &Vectors::from_columns(plain)?, &proof).is_err());
    println!("rejected, once one output is off by one");
    Ok(())
}

/// Accepts if each column of `y` is the layer's output for that column of `x`.
fn verify(vk: &VerifierKey, x: &Vectors, y: &Vectors, proof: &Proof) -> Result<(), Box<dyn Error>> {
    let input = Arithmetic::from_bytes(vk.info().context())?.input::<Fr>(x)?;
    let claim = input.claim(y, &Quotients::default())?;
    Ok(vk.verify_many(input.vectors(), &claim, proof, &mut rand::rng())?)
}

fn apply(weights: &[i8], x: &[u8]) -> Vec<i32> {
    let term = |(&w, &x): (&i8, &u8)| i32::from(w) * i32::from(x);
    let output = |row: &[i8]| row.iter().zip(x).map(term).sum();
    weights.chunks(INPUTS).map(output).collect()
}
