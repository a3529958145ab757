//! Keys, proofs and answers, which go on to be used if they decode.
//!
//! An input is one record. It is tried as it is, and then with its length, id and checksums right.

use std::sync::LazyLock;

use matproof::format::stored::{Header, Role, Scheme};
use matproof::protocol::delegated::{self, Shape};
use matproof::protocol::{Options, fiat_shamir, freivalds, trustee};
use matproof::{engine::Bn256, field::Fr, linalg::Dense};

use crate::repair::{self, HEADER, STAMP};
use crate::{decoded, heap, rng};

/// One record of each type, for one true product.
struct Honest {
    a: Dense<Fr>,
    x: Vec<Fr>,
    y: Vec<Fr>,
    records: Vec<Vec<u8>>,
}

static HONEST: LazyLock<Honest> = LazyLock::new(|| {
    let (rng, options) = (&mut rng(), &Options::new().context("context"));
    let a = Dense::<Fr>::random(2, 3, rng).unwrap();
    let x = [1, 2, 3].map(Fr::from).to_vec();
    let mut records = Vec::new();

    let shape = Shape::new(2, 3, [1, 2, 1, 3, 2, 2]).unwrap();
    let (pk, vk) = delegated::keygen_with::<Bn256>(&a, shape, options, rng).unwrap();
    let (y, proof) = pk.prove(&a, &x).unwrap();
    records.extend([pk.to_bytes(), vk.to_bytes(), proof.to_bytes()]);

    let (pk, tk, vk) = trustee::keygen_with::<Bn256>(&a, options, rng).unwrap();
    records.extend([pk.to_bytes(), tk.to_bytes().to_vec(), vk.to_bytes()]);
    records.push(pk.prove_result(&x, &y).unwrap().to_bytes());
    records.push(tk.answer(&x, &y).unwrap().to_bytes());

    let (pk, vk) = freivalds::keygen_with::<Bn256>(&a, options, rng).unwrap();
    records.extend([pk.to_bytes(), vk.to_bytes().to_vec()]);

    let (pk, tk, vk) = fiat_shamir::keygen_with::<Bn256>(&a, options, rng).unwrap();
    records.extend([pk.to_bytes(), tk.to_bytes().to_vec(), vk.to_bytes()]);
    records.push(tk.bind(&a).unwrap().answer(&x, &y).unwrap().to_bytes());
    Honest { a, x, y, records }
});

fn honest(scheme: Scheme, role: Role) -> &'static [u8] {
    let is_it = |record: &&Vec<u8>| record[9..11] == [role as u8, scheme as u8];
    HONEST.records.iter().find(is_it).unwrap()
}

pub fn seeds() -> Vec<Vec<u8>> {
    for record in &HONEST.records {
        let mut damaged = record.clone();
        damaged[108..HEADER].fill(0);
        repair::record(&mut damaged);
        assert_eq!(damaged, *record, "the repair disagrees with the crate");
    }
    HONEST.records.clone()
}

pub fn run(input: &[u8]) {
    LazyLock::force(&HONEST);
    check(input);
    let mut repaired = input.to_vec();
    repair::record(&mut repaired);
    if repaired != input {
        check(&repaired);
    }
}

fn check(bytes: &[u8]) -> Option<()> {
    let header = decoded(Header::read(bytes))?;
    // A value is small beside its bytes, and has no others.
    macro_rules! decode {
        ($module:ident::$type:ident) => {{
            let read = || $module::$type::<Bn256>::from_bytes(bytes);
            let value = decoded(heap::in_proportion(bytes.len(), read))?;
            assert_eq!(value.to_bytes()[..], *bytes);
            value
        }};
    }
    let Honest { a, x, y, .. } = &*HONEST;
    let (scheme, role) = (header.scheme(), header.role());
    let is_small = header.shape().is_none_or(|s| s.proof_points() <= 64);
    match (scheme, role) {
        (Scheme::Delegated, Role::ProverKey) => {
            let key = decode!(delegated::ProverKey);
            decoded(is_small.then(|| key.prove_result(x, y))?);
        }
        (Scheme::Delegated, Role::VerifierKey) => _ = decode!(delegated::VerifierKey),
        (Scheme::Delegated, Role::Proof) => _ = decode!(delegated::Proof),
        (Scheme::Trustee, Role::ProverKey) => {
            decoded(decode!(trustee::ProverKey).prove_result(x, y));
        }
        (Scheme::Trustee, Role::TrusteeKey) => {
            decoded(decode!(trustee::TrusteeKey).answer(x, y));
        }
        (Scheme::Trustee, Role::VerifierKey) => _ = decode!(trustee::VerifierKey),
        (Scheme::Trustee, Role::Proof) => _ = decode!(trustee::Proof),
        (Scheme::Trustee, Role::Answer) => _ = decode!(trustee::Answer),
        (Scheme::Freivalds, Role::ProverKey) => _ = decode!(freivalds::ProverKey),
        (Scheme::Freivalds, Role::VerifierKey) => _ = decode!(freivalds::VerifierKey),
        (Scheme::FiatShamir, Role::ProverKey) => _ = decode!(fiat_shamir::ProverKey),
        (Scheme::FiatShamir, Role::TrusteeKey) => {
            decoded(decode!(fiat_shamir::TrusteeKey).bind(a));
        }
        (Scheme::FiatShamir, Role::VerifierKey) => _ = decode!(fiat_shamir::VerifierKey),
        (Scheme::FiatShamir, Role::Answer) => _ = decode!(fiat_shamir::Answer),
        _ => return None,
    }

    let is_honest = bytes == honest(scheme, role);
    let replaced = |wanted| match wanted == role {
        true => bytes.to_vec(),
        false => honest(scheme, wanted).to_vec(),
    };
    match role {
        // A product has one proof and one answer.
        Role::Proof | Role::Answer => assert_eq!(accepts(scheme, replaced), is_honest),
        // Another key may accept or not. The evidence takes its stamp, so that the checks run.
        Role::VerifierKey if is_small => {
            let accepted = accepts(scheme, |role| restamped(replaced(role), bytes, &header));
            assert!(accepted || !is_honest);
        }
        _ => {}
    }
    Some(())
}

/// The record with the stamp of `key`, and a body of the length that the stamp calls for.
fn restamped(mut record: Vec<u8>, key: &[u8], header: &Header) -> Vec<u8> {
    record[STAMP].copy_from_slice(&key[STAMP]);
    if let Some(shape) = header.shape().filter(|_| record[9] == Role::Proof as u8) {
        let points = record.split_off(HEADER);
        let points = points.chunks_exact(33).cycle().take(shape.proof_points());
        record.extend(points.flatten().chain(&[0; 4]));
    }
    repair::record(&mut record);
    record
}

/// Whether the verifier of `scheme` accepts the true product with these records.
fn accepts(scheme: Scheme, record: impl Fn(Role) -> Vec<u8>) -> bool {
    let Honest { x, y, .. } = &*HONEST;
    let key = record(Role::VerifierKey);
    let proof = matches!(scheme, Scheme::Delegated | Scheme::Trustee).then(|| record(Role::Proof));
    let answer =
        matches!(scheme, Scheme::Trustee | Scheme::FiatShamir).then(|| record(Role::Answer));
    let [proof, answer] = [proof, answer].map(Option::unwrap_or_default);
    let verify = || {
        decoded(match scheme {
            Scheme::Delegated => {
                let key: delegated::VerifierKey =
                    decoded(delegated::VerifierKey::from_bytes(&key))?;
                let proof = decoded(delegated::Proof::from_bytes(&proof))?;
                key.verify(x, y, &proof, &mut rng())
            }
            Scheme::Trustee => {
                let key: trustee::VerifierKey = decoded(trustee::VerifierKey::from_bytes(&key))?;
                let proof = decoded(trustee::Proof::from_bytes(&proof))?;
                key.verify(
                    x,
                    y,
                    &proof,
                    &decoded(trustee::Answer::from_bytes(&answer))?,
                )
            }
            Scheme::Freivalds => {
                decoded(freivalds::VerifierKey::<Bn256>::from_bytes(&key))?.verify(x, y)
            }
            _ => {
                let key = decoded(fiat_shamir::VerifierKey::<Bn256>::from_bytes(&key))?;
                key.verify(x, y, &decoded(fiat_shamir::Answer::from_bytes(&answer))?)
            }
        })
    };
    heap::in_proportion(key.len() + proof.len() + answer.len(), verify).is_some()
}
