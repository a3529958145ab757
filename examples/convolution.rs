//! A verified cyclic convolution of length 2²⁰, whose matrix would fill 32 TiB.
//!
//! `cargo run --release --example convolution`

use std::error::Error;
use std::time::Instant;

use matproof::ff::Field;
use matproof::field::Fr;
use matproof::linalg::{Operator, structured::Circulant};
use matproof::protocol::delegated;

const N: usize = 1 << 20;

fn main() -> Result<(), Box<dyn Error>> {
    let mut rng = rand::rng();
    let kernel: Vec<Fr> = (0..N).map(|_| Fr::random(&mut rng)).collect();
    let x: Vec<Fr> = (0..N).map(|_| Fr::random(&mut rng)).collect();

    // The kernel's owner makes the keys, once.
    let a = timed("operator", || Circulant::new(&kernel))?;
    let (pk, vk) = timed("keys", || delegated::keygen(&a, &mut rng))?;

    // The server convolves, and proves it.
    let mut y = timed("product", || a.apply(&x))?;
    let proof = timed("proof", || pk.prove_result(&x, &y))?;

    // Anyone checks the result, without the kernel.
    timed("check", || vk.verify(&x, &y, &proof, &mut rng))?;
    println!("accepted, with a proof of {} bytes", proof.to_bytes().len());

    // yᵢ = Σⱼ kernel[(i − j) mod N]·xⱼ
    for i in [0, 123_456, N - 1] {
        let terms = (0..N).map(|j| kernel[(N + i - j) % N] * x[j]);
        assert_eq!(y[i], terms.sum());
    }

    y[123_456] += Fr::ONE;
    assert!(vk.verify(&x, &y, &proof, &mut rng).is_err());
    println!("rejected, once one entry is changed");
    Ok(())
}

fn timed<T>(name: &str, step: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = step();
    println!("{name:>8} {:>9.1?}", start.elapsed());
    result
}
