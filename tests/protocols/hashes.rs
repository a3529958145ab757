//! The hashes of `docs/formats.md`, written again from that page and run on stored records.

use ed25519_dalek::{Signature, VerifyingKey};
use group::{CurveAffine, UncompressedEncoding};
use matproof::{
    engine::Engine,
    field::Scalar,
    protocol::{
        Options, Rejection,
        delegated::{self, Shape},
        fiat_shamir, freivalds, trustee,
    },
};
use shake::{ExtendableOutput, Shake128, Update, XofReader};

use crate::support::*;

on_every_engine!(
    the_delegated_scheme,
    the_trustee_scheme,
    private_freivalds,
    fiat_shamir_freivalds,
    signatures_are_checked_strictly,
);

const CONTEXT: &[u8] = b"context";

fn number(number: usize) -> Vec<u8> {
    (number as u64).to_le_bytes().into()
}

fn list(count: usize, items: &[u8]) -> Vec<u8> {
    [&number(count), items].concat()
}

fn string(bytes: &[u8]) -> Vec<u8> {
    list(bytes.len(), bytes)
}

fn shake(len: usize, label: &str, items: &[Vec<u8>]) -> Vec<u8> {
    let mut output = vec![0; len];
    let hash = Shake128::default()
        .chain(string(label.as_bytes()))
        .chain(items.concat());
    hash.finalize_xof().read(&mut output);
    output
}

fn challenges<F: Scalar>(count: usize, label: &str, statement: &[u8]) -> Vec<F> {
    let bytes = shake(16 * count, label, &[string(statement)]);
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| F::from_u128(u128::from_le_bytes(bytes)))
        .collect()
}

/// A key's body after its context.
fn material(key: &[u8]) -> &[u8] {
    body(key).strip_prefix(&string(CONTEXT)[..]).unwrap()
}

fn id(key: &[u8], scheme: &str, material: &[Vec<u8>]) -> Vec<u8> {
    let start = [
        string(scheme.as_bytes()),
        number(key[11].into()),
        key[12..76].into(),
        string(CONTEXT),
    ];
    shake(32, "matproof 1 key", &[&start, material].concat())
}

#[track_caller]
fn assert_id(key: &[u8], scheme: &str, material: &[Vec<u8>]) {
    assert_eq!(id(key, scheme, material), key[76..108]);
}

fn compact<F: Scalar>(scalar: &F) -> Vec<u8> {
    let [plus, minus] = [*scalar, -*scalar].map(little_endian);
    let (sign, mut bytes) = match minus.iter().rev().lt(plus.iter().rev()) {
        true => (128, minus.to_vec()),
        false => (0, plus.to_vec()),
    };
    while bytes.pop_if(|byte| *byte == 0).is_some() {}
    [vec![sign + bytes.len() as u8], bytes].concat()
}

fn statement<F: Scalar>(key: &[u8], xs: &[Vec<F>], ys: &[Vec<F>]) -> Vec<u8> {
    let digest = |vector: &Vec<F>| {
        let entries: Vec<_> = vector.iter().flat_map(compact).collect();
        shake(32, "matproof 1 vector", &[list(vector.len(), &entries)])
    };
    let digests: Vec<_> = xs.iter().chain(ys).flat_map(digest).collect();
    shake(
        32,
        "matproof 1 statement",
        &[string(&key[76..108]), string(&digests)],
    )
}

fn combined<F: Scalar>(statement: &[u8], vectors: &[Vec<F>]) -> Vec<F> {
    let mut c = challenges(vectors.len(), "matproof 1 combination", statement);
    c[0] = F::ONE;
    let entry = |i| {
        vectors
            .iter()
            .zip(&c)
            .map(|(vector, c): (&Vec<F>, _)| vector[i] * c)
            .sum()
    };
    (0..vectors[0].len()).map(entry).collect()
}

#[track_caller]
fn assert_signed(key: &[u8], statement: &[u8], answer: Vec<u8>, signature: &[u8]) {
    let trustee = VerifyingKey::try_from(&material(key)[..32]).unwrap();
    let message = shake(32, "matproof 1 answer", &[string(statement), answer]);
    trustee
        .verify_strict(&message, &Signature::from_slice(signature).unwrap())
        .unwrap();
}

fn scalars<F: Scalar>(bytes: &[u8]) -> Vec<F> {
    let scalar = |bytes: &[u8]| {
        bytes.iter().rev().fold(F::ZERO, |sum, &byte| {
            sum * F::from(256) + F::from(byte.into())
        })
    };
    bytes.chunks(32).map(scalar).collect()
}

fn the_delegated_scheme<E: Engine>() {
    let (rng, options) = (&mut rng(1), &Options::new().context(CONTEXT));
    let cuts @ [b1, b2, c1, c2, d1, d2] = [1, 4, 2, 5, 3, 6];
    let (a, xs) = (matrix::<E::Fr>(4, 9, rng), vectors(3, 9, rng));
    let (pk, vk) =
        delegated::keygen_with::<E>(&a, Shape::new(4, 9, cuts).unwrap(), options, rng).unwrap();
    assert_eq!(vk.info().context(), CONTEXT);

    let key = vk.to_bytes();
    let size = E::G1Affine::generator().to_uncompressed().as_ref().len();
    let mut rest = material(&key);
    let mut take = |count, size: usize| list(count, rest.split_off(..count * size).unwrap());
    let [tau1, tau2, eta, wv] = [c2, c2, b2, d2].map(|count| take(count, size));
    let [rho1, rho2, mu, w, gamma] = [c1, c1, b1, d1, 1].map(|count| take(count, 2 * size));
    assert_id(
        &key,
        "delegated",
        &[tau1, rho1, tau2, rho2, eta, mu, wv, w, gamma],
    );

    let (ys, proof) = pk.prove_many(&a, &xs).unwrap();
    let statement = statement(&key, &xs, &ys);
    vk.verify(
        &combined(&statement, &xs),
        &combined(&statement, &ys),
        &proof,
        rng,
    )
    .unwrap();
}

/// The vectors are long enough to be hashed and combined in several pieces.
fn the_trustee_scheme<E: Engine>() {
    let (rng, options) = (&mut rng(2), &Options::new().context(CONTEXT));
    let (a, xs) = (matrix::<E::Fr>(600, 2, rng), vectors(2, 2, rng));
    let (pk, tk, vk) = trustee::keygen_with::<E>(&a, options, rng).unwrap();
    let key = vk.to_bytes();
    assert_id(&key, "trustee", &[string(material(&key))]);

    let (ys, _) = pk.prove_many(&a, &xs).unwrap();
    let (statement, answer) = (statement(&key, &xs, &ys), tk.answer_many(&xs, &ys).unwrap());
    let single = tk
        .answer(&combined(&statement, &xs), &combined(&statement, &ys))
        .unwrap();
    assert_eq!(answer.eta(), single.eta());
    let answer = answer.to_bytes();
    let (eta, signature) = body(&answer).split_last_chunk::<64>().unwrap();
    assert_signed(&key, &statement, string(eta), signature);
}

/// Under the identity as public key, `R = 0` and `S = 0` satisfy Ed25519's equation for any message.
fn signatures_are_checked_strictly<E: Engine>() {
    let (rng, options) = (&mut rng(5), &Options::new().context(CONTEXT));
    let (a, x) = (matrix::<E::Fr>(2, 2, rng), uniform(2, rng));
    let (pk, tk, vk) = trustee::keygen_with::<E>(&a, options, rng).unwrap();
    let (y, proof) = pk.prove(&a, &x).unwrap();

    let identity = little_endian(E::Fr::from(1));
    let id = id(&vk.to_bytes(), "trustee", &[string(&identity)]);
    let with_end = |record: Vec<u8>, end: &[u8]| {
        resealed(&record, |bytes| {
            bytes[76..108].copy_from_slice(&id);
            bytes.truncate(bytes.len() - end.len());
            bytes.extend(end);
        })
    };
    let answer = with_end(
        tk.answer(&x, &y).unwrap().to_bytes(),
        &[identity, [0; 32]].concat(),
    );
    let answer = trustee::Answer::from_bytes(&answer).unwrap();
    let proof = trustee::Proof::from_bytes(&with_end(proof.to_bytes(), &[])).unwrap();
    let vk = trustee::VerifierKey::<E>::from_bytes(&with_end(vk.to_bytes(), &identity)).unwrap();
    assert_eq!(
        rejection(vk.verify(&x, &y, &proof, &answer)),
        Rejection::Signature
    );
}

fn private_freivalds<E: Engine>() {
    let (rng, options) = (&mut rng(3), &Options::new().context(CONTEXT));
    let (a, x) = (matrix::<E::Fr>(2, 3, rng), uniform(3, rng));
    let key = freivalds::keygen_with::<E>(&a, options, rng)
        .unwrap()
        .1
        .to_bytes();
    let (u, w) = material(&key).split_at(2 * 32);
    assert_id(&key, "freivalds", &[list(2, u), list(3, w)]);
    assert_eq!(dot(&scalars(w), &x), dot(&scalars(u), &product(&a, &x)));
}

fn fiat_shamir_freivalds<E: Engine>() {
    let (rng, options) = (&mut rng(4), &Options::new().context(CONTEXT));
    let (a, xs) = (matrix::<E::Fr>(2, 3, rng), vectors(2, 3, rng));
    let transposed = |u: &[E::Fr]| -> Vec<u8> {
        let column = |j| dot(u, &[0, 1].map(|i| a.get(i, j).unwrap()));
        (0..3).map(column).flat_map(little_endian).collect()
    };
    let (pk, tk, vk) = fiat_shamir::keygen_with::<E>(&a, options, rng).unwrap();
    let key = vk.to_bytes();
    let (trustee, fingerprint) = material(&key).split_at(32);
    assert_id(&key, "fiat-shamir", &[string(trustee), string(fingerprint)]);
    let p = scalars(&material(&tk.to_bytes())[64..]);
    assert_eq!(
        shake(32, "matproof 1 fingerprint", &[list(3, &transposed(&p))]),
        fingerprint
    );

    let ys = pk.prove_many(&a, &xs).unwrap();
    let answer = tk
        .bind(&a)
        .unwrap()
        .answer_many(&xs, &ys)
        .unwrap()
        .to_bytes();
    let (statement, (w, signature)) = (statement(&key, &xs, &ys), body(&answer).split_at(3 * 32));
    assert_eq!(
        transposed(&challenges(2, "matproof 1 projection", &statement)),
        w
    );
    assert_signed(&key, &statement, list(3, w), signature);
}
