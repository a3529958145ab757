//! The files of format version 1, in `vectors/v1/`, keep opening, proving and verifying.
//!
//! `cargo test --no-default-features --test frozen` runs this on the `no_std` build.

use std::path::PathBuf;

use matproof::{
    engine::{CurveId, Engine},
    exact::{Arithmetic, Mode, Number, Quotients, Vectors},
    ff::Field,
    format::{quotients, stored::Header},
    protocol::{Error, KeyInfo, delegated, fiat_shamir, freivalds, trustee},
};

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "vectors/v1", name]
        .iter()
        .collect()
}

/// The columns of a table. The `no_std` build has no readers.
fn table(name: &str) -> Vectors {
    let text = std::fs::read_to_string(path(name)).unwrap();
    let rows: Vec<Vec<_>> = text
        .lines()
        .map(|line| line.split_whitespace().collect())
        .collect();
    let column = |j: usize| {
        rows.iter()
            .map(move |row| row[j].parse::<Number>().unwrap())
    };
    Vectors::from_columns((0..rows[0].len()).map(column)).unwrap()
}

/// A file's first record, and what follows it.
fn split(file: &[u8]) -> (&[u8], &[u8]) {
    file.split_at(Header::read(file).unwrap().record_len() as usize)
}

/// The record that starts a sample's file, which must be written back to the same bytes.
macro_rules! open {
    ($type:ty, $sample:expr, $suffix:literal) => {{
        let file = $sample.file($suffix);
        let value = <$type>::from_bytes(split(&file).0).unwrap();
        assert_eq!(value.to_bytes()[..], *split(&file).0);
        value
    }};
}

/// The files that share a name, and the inputs that they were made from.
struct Sample {
    name: String,
    #[cfg_attr(not(feature = "files"), expect(dead_code))]
    matrix: &'static str,
    x: &'static str,
    mode: Mode,
}

type Columns<E> = Vec<Vec<<E as pairing::Engine>::Fr>>;

impl Sample {
    fn new<E: Engine>(name: &str, matrix: &'static str, x: &'static str, mode: Mode) -> Self {
        let name = match E::CURVE {
            CurveId::Bn256 => format!("bn256/{name}"),
            _ => format!("bls12-381/{name}"),
        };
        Self {
            name,
            matrix,
            x,
            mode,
        }
    }

    fn file(&self, suffix: &str) -> Vec<u8> {
        std::fs::read(path(&format!("{}.{suffix}", self.name))).unwrap()
    }

    fn quotients(&self, key: &KeyInfo) -> Quotients {
        let Mode::Modulus(_) = self.mode else {
            return Quotients::default();
        };
        let file = self.file("proof");
        let bytes = match file.starts_with(quotients::TAG) {
            true => &file,
            false => split(&file).1,
        };
        let (_, quotients) = quotients::from_bytes(bytes).unwrap();
        assert_eq!(quotients::to_bytes(key.id(), &quotients), bytes);
        quotients
    }

    /// `X` and `Y` in the field. `verify` must accept them, and reject a changed `Y`.
    fn accepted<E: Engine>(
        &self,
        key: &KeyInfo,
        verify: impl Fn(&Columns<E>, &Columns<E>) -> Result<(), Error>,
    ) -> (Columns<E>, Columns<E>) {
        let arithmetic = Arithmetic::from_bytes(key.context()).unwrap();
        assert_eq!(
            (arithmetic.mode(), &arithmetic.to_bytes()[..]),
            (self.mode, key.context())
        );
        let x = arithmetic
            .input(&table(&format!("inputs/{}", self.x)))
            .unwrap();
        let y = table(&format!("{}.result.txt", self.name));
        let (xs, ys) = (
            x.vectors().to_vec(),
            x.claim(&y, &self.quotients(key)).unwrap(),
        );
        verify(&xs, &ys).unwrap();

        let mut wrong = ys.clone();
        wrong.last_mut().unwrap()[0] += E::Fr::ONE;
        assert!(verify(&xs, &wrong).unwrap_err().rejection().is_some());
        #[cfg(feature = "files")]
        self.check_matrix::<E>(&xs, &ys);
        (xs, ys)
    }
}

fn delegated_scheme<E: Engine>() {
    for sample in [
        Sample::new::<E>("delegated", "wide.txt", "x5.txt", Mode::Exact),
        Sample::new::<E>(
            "delegated-modulus",
            "sparse-narrow.mtx",
            "x9.txt",
            Mode::Modulus(257),
        ),
    ] {
        let pk = open!(delegated::ProverKey<E>, sample, "prover.key");
        let vk = open!(delegated::VerifierKey<E>, sample, "verifier.key");
        let proof = open!(delegated::Proof<E>, sample, "proof");
        let (xs, ys) = sample.accepted::<E>(vk.info(), |xs, ys| {
            vk.verify_many(xs, ys, &proof, &mut rand::rng())
        });
        assert_eq!(pk.prove_results(&xs, &ys).unwrap(), proof);
    }
}

fn trustee_scheme<E: Engine>() {
    let sample = Sample::new::<E>("trustee", "sparse-wide.mtx", "x9.txt", Mode::Modular);
    let pk = open!(trustee::ProverKey<E>, sample, "prover.key");
    let tk = open!(trustee::TrusteeKey<E>, sample, "trustee.key");
    let vk = open!(trustee::VerifierKey<E>, sample, "verifier.key");
    let proof = open!(trustee::Proof<E>, sample, "proof");
    let answer = open!(trustee::Answer<E>, sample, "answer");
    let (xs, ys) =
        sample.accepted::<E>(vk.info(), |xs, ys| vk.verify_many(xs, ys, &proof, &answer));
    assert_eq!(pk.prove_results(&xs, &ys).unwrap(), proof);
    assert_eq!(tk.answer_many(&xs, &ys).unwrap(), answer);
}

fn freivalds_scheme<E: Engine>() {
    let sample = Sample::new::<E>(
        "freivalds",
        "narrow.txt",
        "x3-integer.txt",
        Mode::Modulus(251),
    );
    let pk = open!(freivalds::ProverKey<E>, sample, "prover.key");
    let vk = open!(freivalds::VerifierKey<E>, sample, "verifier.key");
    sample.accepted::<E>(vk.info(), |xs, ys| vk.verify_many(xs, ys));
    assert_eq!(pk.info(), vk.info());
}

fn fiat_shamir_scheme<E: Engine>() {
    let sample = Sample::new::<E>("fiat-shamir", "decimal.txt", "x3.txt", Mode::Rounded(2));
    let pk = open!(fiat_shamir::ProverKey<E>, sample, "prover.key");
    let tk = open!(fiat_shamir::TrusteeKey<E>, sample, "trustee.key");
    let vk = open!(fiat_shamir::VerifierKey<E>, sample, "verifier.key");
    let answer = open!(fiat_shamir::Answer<E>, sample, "answer");
    let (xs, ys) = sample.accepted::<E>(vk.info(), |xs, ys| vk.verify_many(xs, ys, &answer));

    // The matrix in hundredths, ties to even.
    let a = matproof::linalg::Dense::from_rows(&[[123, -2_000_050, 300], [0, 700, -2]]).unwrap();
    assert_eq!(pk.prove_many(&a, &xs).unwrap(), ys);
    assert_eq!(tk.bind(&a).unwrap().answer_many(&xs, &ys).unwrap(), answer);
}

fn every_scheme<E: Engine>() {
    delegated_scheme::<E>();
    trustee_scheme::<E>();
    freivalds_scheme::<E>();
    fiat_shamir_scheme::<E>();
}

#[test]
fn bn256() {
    every_scheme::<matproof::engine::Bn256>();
}

#[cfg(feature = "bls12-381")]
#[test]
fn bls12_381() {
    every_scheme::<matproof::engine::Bls12_381>();
}

/// The matrices that follow the prover keys.
#[cfg(feature = "files")]
mod matrices {
    use matproof::{
        engine::Bn256,
        exact::Matrix,
        field::Fr,
        format::{
            data,
            matrix::{self, StoredMatrix},
        },
        linalg::Operator,
    };

    use super::*;

    /// The prover key's file `name` must be what `source` is written as, and take `xs` to `ys`.
    fn check<E: Engine>(name: &str, source: Matrix, mode: Mode, xs: &Columns<E>, ys: &Columns<E>) {
        let path = path(&format!("{name}.prover.key"));
        let stored = StoredMatrix::<E>::open(std::fs::File::open(&path).unwrap()).unwrap();
        stored.check().unwrap();
        assert_eq!(stored.apply_many(xs).unwrap(), *ys);

        let (mut file, key) = (Vec::new(), stored.key_record().unwrap());
        matrix::write(&mut file, &key, &source.encode::<E::Fr>(mode).unwrap()).unwrap();
        assert_eq!(file, std::fs::read(path).unwrap());
    }

    impl Sample {
        pub fn check_matrix<E: Engine>(&self, xs: &Columns<E>, ys: &Columns<E>) {
            let source = data::open_matrix(path("inputs").join(self.matrix), &Default::default());
            check::<E>(&self.name, source.unwrap().value, self.mode, xs, ys);
        }
    }

    #[test]
    fn every_type_of_entry() {
        let in_field = |integer: i128| {
            let magnitude = Fr::from(integer.unsigned_abs() as u64);
            if integer < 0 { -magnitude } else { magnitude }
        };
        for bits in [8, 16, 32, 64] {
            let half = 1i128 << (bits - 1);
            for (sign, column) in [('i', [-half, half - 1]), ('u', [0, 2 * half - 1])] {
                let (name, source) = (format!("entries/{sign}{bits}"), Matrix::dense(2, 1, column));
                let (x, y) = (vec![Fr::ONE], column.map(in_field).into());
                check::<Bn256>(&name, source.unwrap(), Mode::Exact, &vec![x], &vec![y]);
            }
        }
    }
}
