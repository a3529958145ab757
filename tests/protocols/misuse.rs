//! Faulty operators and wrong calls: clear errors that are not rejections.

use ff::Field;
use matproof::{
    engine::Engine,
    field::Scalar,
    linalg::{self, Dense, Operator},
    protocol::{
        Error, Options, Rejection,
        delegated::{self, Shape},
        fiat_shamir, freivalds, trustee,
    },
};

use crate::support::*;

on_every_engine!(
    a_faulty_operator_is_caught_at_key_generation,
    a_faulty_operator_is_caught_when_proving,
    wrong_inputs_are_misuse_and_wrong_results_are_rejected,
    secrets_of_the_wrong_length_are_refused,
    secrets_are_not_printed,
    a_shape_is_checked_before_its_secrets_are_drawn,
);

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Transpose,
    ShortProduct,
    ShortTransposed,
    ShortList,
    Failure,
    NoRows,
    NoColumns,
}

/// The 2×2 matrix that swaps its entries, with one fault.
impl<F: Scalar> Operator<F> for Fault {
    fn rows(&self) -> usize {
        if *self == Self::NoRows { 0 } else { 2 }
    }

    fn cols(&self) -> usize {
        if *self == Self::NoColumns { 0 } else { 2 }
    }

    fn apply(&self, x: &[F]) -> Result<Vec<F>, linalg::Error> {
        match self {
            Self::ShortProduct => Ok(vec![x[1]]),
            Self::Failure => Err(linalg::Error::Other("the disk is gone".into())),
            _ => Ok(vec![x[1], x[0]]),
        }
    }

    fn apply_transposed(&self, u: &[F]) -> Result<Vec<F>, linalg::Error> {
        match self {
            Self::Transpose => Ok(u.to_vec()),
            Self::ShortTransposed => Ok(vec![u[1]]),
            _ => Ok(vec![u[1], u[0]]),
        }
    }

    fn apply_many(&self, xs: &[Vec<F>]) -> Result<Vec<Vec<F>>, linalg::Error> {
        let skipped = usize::from(*self == Self::ShortList);
        xs[skipped..].iter().map(|x| self.apply(x)).collect()
    }
}

/// The message of an error that is not a rejection.
#[track_caller]
fn misuse<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    let error = result.unwrap_err();
    assert_eq!(error.rejection(), None);
    error.to_string()
}

fn keygens<E: Engine>(a: Fault, options: &Options) -> [Result<(), Error>; 4] {
    let rng = &mut rng(1);
    let shape = Shape::balanced(Operator::<E::Fr>::rows(&a), Operator::<E::Fr>::cols(&a));
    [
        shape
            .and_then(|shape| delegated::keygen_with::<E>(&a, shape, options, rng))
            .map(drop),
        trustee::keygen_with::<E>(&a, options, rng).map(drop),
        freivalds::keygen_with::<E>(&a, options, rng).map(drop),
        fiat_shamir::keygen_with::<E>(&a, options, rng).map(drop),
    ]
}

fn a_faulty_operator_is_caught_at_key_generation<E: Engine>() {
    for (fault, message) in [
        (Fault::Transpose, "transposed product disagrees"),
        (Fault::ShortProduct, "product A·x has 1 entries, but 2"),
        (Fault::ShortTransposed, "product uᵀ·A has 1 entries, but 2"),
        (Fault::Failure, "the disk is gone"),
        (Fault::NoRows, "but it is 0"),
        (Fault::NoColumns, "but it is 0"),
    ] {
        for result in keygens::<E>(fault, &Options::default()) {
            assert!(misuse(result).contains(message));
        }
    }
    // Without the check, A·x is not even called.
    for result in keygens::<E>(Fault::Failure, &Options::new().skip_transpose_check()) {
        result.unwrap();
    }
}

fn a_faulty_operator_is_caught_when_proving<E: Engine>() {
    let (pk, _) = freivalds::keygen_with::<E>(&Fault::ShortList, OPTIONS, &mut rng(2)).unwrap();
    let xs = vec![vec![E::Fr::ONE; 2]; 2];
    assert!(misuse(pk.prove(&Fault::ShortProduct, &xs[0])).contains("product A·x has 1"));
    assert!(misuse(pk.prove_many(&Fault::ShortProduct, &xs)).contains("product A·x has 1"));
    assert!(misuse(pk.prove_many(&Fault::ShortList, &xs)).contains("list of products has 1"));
    assert!(misuse(pk.prove(&Fault::Transpose, &xs[0][1..])).starts_with("x has 1"));
    assert!(misuse(pk.prove_many(&Fault::Transpose, &[vec![]])).starts_with("x has 0"));
    let other = "the matrix is 0×2, but 2×2 is needed";
    assert_eq!(misuse(pk.prove(&Fault::NoRows, &xs[0])), other);
    assert_eq!(misuse(pk.prove_many(&Fault::NoRows, &xs)), other);
}

fn wrong_inputs_are_misuse_and_wrong_results_are_rejected<E: Engine>() {
    let rng = &mut rng(3);
    let (a, x, none) = (
        matrix::<E::Fr>(2, 3, rng),
        vector(3, rng),
        [[E::Fr::ONE; 0]; 0],
    );
    let wrong_shape = delegated::keygen_with::<E>(&a, shape(3, 2, rng), OPTIONS, rng);
    assert_eq!(misuse(wrong_shape), "the matrix is 2×3, but 3×2 is needed");

    let (pk, vk) = delegated::keygen_with::<E>(&a, shape(2, 3, rng), OPTIONS, rng).unwrap();
    let (y, proof) = pk.prove(&a, &x).unwrap();
    let proofs = [proof.clone()];
    assert_eq!(
        misuse(pk.prove_result(&x, &x)),
        "y has 3 entries, but 2 are needed"
    );
    assert!(misuse(pk.prove_results(&[&x], &none)).starts_with("the list of results has 0"));
    assert!(misuse(pk.prove_many(&a, &[])).contains("no vectors"));
    assert!(misuse(vk.verify_many(&none, &none, &proof, rng)).contains("no vectors"));
    assert!(misuse(vk.verify(&y, &y, &proof, rng)).starts_with("x has 2"));
    assert!(misuse(vk.verify_batch(&[&y], &[&y], &proofs, rng)).starts_with("x has 2"));
    assert!(misuse(vk.verify_batch(&[&x], &none, &proofs, rng)).starts_with("the list of results"));
    assert!(misuse(vk.verify_batch(&[&x], &[&y], &[], rng)).starts_with("the list of proofs"));

    // A zero at the end would not change any sum.
    let longer = [&y[..], &[E::Fr::ZERO]].concat();
    let length = |what, expected, found| Rejection::Length {
        what,
        expected,
        found,
    };
    assert_eq!(
        rejection(vk.verify(&x, &longer, &proof, rng)),
        length("y", 2, 3)
    );
    let verdict = vk.verify_many(&[&x], &[&y, &y], &proof, rng);
    assert_eq!(rejection(verdict), length("the list of results", 1, 2));

    let (pk, tk, vk) = trustee::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    let (proofs, answers) = (
        [pk.prove_result(&x, &y).unwrap()],
        [tk.answer(&x, &y).unwrap()],
    );
    assert!(misuse(tk.answer(&x, &longer)).starts_with("y has 3"));
    assert_eq!(
        rejection(vk.verify(&x, &longer, &proofs[0], &answers[0])),
        length("y", 2, 3)
    );
    assert!(misuse(vk.verify_batch(&[&y], &[&y], &proofs, &answers)).starts_with("x has 2"));
    assert!(misuse(vk.verify_batch(&[&x], &[&y], &[], &answers)).starts_with("the list of proofs"));
    assert!(misuse(vk.verify_batch(&[&x], &[&y], &proofs, &[])).starts_with("the list of answers"));

    let (_, vk) = freivalds::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    assert!(misuse(vk.verify_batch(&[&y], &[&y])).starts_with("x has 2"));
}

fn secrets_of_the_wrong_length_are_refused<E: Engine>() {
    let rng = &mut rng(4);
    let (a, shape) = (matrix::<E::Fr>(2, 3, rng), shape(2, 3, rng));
    for (at, name) in ["μ", "η", "ρ1", "ρ2", "τ1", "τ2", "ϖ", "V"]
        .into_iter()
        .enumerate()
    {
        let s = &mut delegated::hazmat::Secrets::random(shape, rng);
        [
            &mut s.mu,
            &mut s.eta,
            &mut s.rho1,
            &mut s.rho2,
            &mut s.tau1,
            &mut s.tau2,
            &mut s.varpi,
            &mut s.v,
        ][at]
            .pop();
        assert!(
            misuse(delegated::hazmat::keygen::<E>(&a, shape, s, OPTIONS, rng)).starts_with(name)
        );
    }
    let secrets = delegated::hazmat::Secrets::random(shape, rng);
    let keys =
        delegated::hazmat::keygen::<E>(&matrix::<E::Fr>(2, 2, rng), shape, &secrets, OPTIONS, rng);
    assert!(misuse(keys).starts_with("the matrix is 2×2"));

    for (m, n, name) in [(3, 3, "u has"), (2, 2, "t has")] {
        let secrets = trustee::hazmat::Secrets {
            u: uniform(m, rng),
            t: uniform(n, rng),
        };
        assert!(misuse(trustee::hazmat::keygen::<E>(&a, secrets, OPTIONS, rng)).starts_with(name));
    }
}

fn secrets_are_not_printed<E: Engine>() {
    let rng = &mut rng(5);
    let a = Dense::from_rows(&[[1, 2]]).unwrap();
    let secrets = delegated::hazmat::Secrets::<E::Fr>::random(shape(1, 2, rng), rng);
    assert_eq!(format!("{secrets:?}"), "Secrets { .. }");

    let (_, tk, _) = trustee::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    assert_eq!(
        format!("{tk:?}"),
        format!("TrusteeKey {{ info: {:?}, .. }}", tk.info())
    );
    let id = tk.info().id();
    assert_eq!(format!("{id:?}"), format!("KeyId({id})"));
    let (_, vk) = freivalds::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    assert_eq!(
        format!("{vk:?}"),
        format!("VerifierKey {{ info: {:?}, .. }}", vk.info())
    );
    let (_, tk, _) = fiat_shamir::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    assert_eq!(
        format!("{tk:?}"),
        format!("TrusteeKey {{ info: {:?}, .. }}", tk.info())
    );
    assert_eq!(
        format!("{:?}", tk.bind(&a).unwrap()),
        format!("Trustee {{ key: {tk:?}, .. }}")
    );
}

/// These would take 128 GiB.
fn a_shape_is_checked_before_its_secrets_are_drawn<E: Engine>() {
    let a = Dense::from_rows(&[[1, 2]]).unwrap();
    let shape = Shape::for_prover(1, u32::MAX as usize).unwrap();
    let keys = delegated::keygen_with::<E>(&a, shape, OPTIONS, &mut rng(6));
    assert!(misuse(keys).contains("is 1×2, but 1×4294967295"));
}
