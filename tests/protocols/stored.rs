//! The stored form: round trips, and every way for bytes to be wrong.

use ff::Field;
use group::{CurveAffine, GroupEncoding, UncompressedEncoding};
use matproof::{
    engine::{Bn256, CurveId, Engine},
    exact::Quotients,
    format::{
        quotients,
        stored::{Error, Header, Role, Scheme},
    },
    protocol::{
        Options, Rejection,
        delegated::{self, Shape},
        fiat_shamir, freivalds, trustee,
    },
};
use proptest::proptest;
use rand::RngExt;

use crate::{common::config, support::*};

on_every_engine!(
    every_scheme_runs_from_bytes,
    headers_describe_their_records,
    truncation_and_damage_are_told_apart,
    a_record_of_another_kind_says_so,
    sizes_must_be_valid_and_match_the_body,
    a_keys_id_is_recomputed,
    only_canonical_elements_are_read,
    points_outside_their_group_are_refused,
    a_proof_that_borrows_a_keys_id_is_rejected,
    whatever_is_read_has_one_encoding,
);

const CUTS: [usize; 6] = [1, 2, 2, 3, 3, 1];
const CONTEXT: &[u8] = b"context";
/// Where a key's material starts in its record.
const MATERIAL: usize = Header::LEN + 8 + CONTEXT.len();

/// A record, with its type's `from_bytes` followed by `to_bytes`.
struct Sample {
    kind: (Scheme, Role),
    bytes: Vec<u8>,
    recode: fn(&[u8]) -> Result<Vec<u8>, Error>,
}

/// One record of each type, for a 2×3 matrix.
fn samples<E: Engine>() -> Vec<Sample> {
    let (rng, options) = (&mut rng(1), &Options::new().context(CONTEXT));
    let (a, x) = (matrix::<E::Fr>(2, 3, rng), uniform(3, rng));
    let mut samples = Vec::new();
    macro_rules! add {
        ($module:ident, $scheme:ident: $($role:ident $value:expr),*) => {$(
            samples.push(Sample {
                kind: (Scheme::$scheme, Role::$role),
                bytes: $value.to_bytes().to_vec(),
                recode: |bytes| Ok($module::$role::<E>::from_bytes(bytes)?.to_bytes().to_vec()),
            });
        )*};
    }
    let (pk, vk) =
        delegated::keygen_with::<E>(&a, Shape::new(2, 3, CUTS).unwrap(), options, rng).unwrap();
    let (y, proof) = pk.prove(&a, &x).unwrap();
    add!(delegated, Delegated: ProverKey pk, VerifierKey vk, Proof proof);
    let (pk, tk, vk) = trustee::keygen_with::<E>(&a, options, rng).unwrap();
    let (proof, answer) = (pk.prove_result(&x, &y).unwrap(), tk.answer(&x, &y).unwrap());
    add!(trustee, Trustee: ProverKey pk, TrusteeKey tk, VerifierKey vk, Proof proof, Answer answer);
    let (pk, vk) = freivalds::keygen_with::<E>(&a, options, rng).unwrap();
    add!(freivalds, Freivalds: ProverKey pk, VerifierKey vk);
    let (pk, tk, vk) = fiat_shamir::keygen_with::<E>(&a, options, rng).unwrap();
    let answer = tk.bind(&a).unwrap().answer(&x, &y).unwrap();
    add!(fiat_shamir, FiatShamir: ProverKey pk, TrusteeKey tk, VerifierKey vk, Answer answer);
    samples
}

impl Sample {
    fn of<E: Engine>(scheme: Scheme, role: Role) -> Self {
        samples::<E>()
            .into_iter()
            .find(|sample| sample.kind == (scheme, role))
            .unwrap()
    }

    /// The error for this record once edited, with valid checksums.
    #[track_caller]
    fn edited(&self, edit: impl FnOnce(&mut Vec<u8>)) -> Error {
        (self.recode)(&resealed(&self.bytes, edit)).unwrap_err()
    }

    #[track_caller]
    fn assert_malformed(&self, cause: &str, edit: impl FnOnce(&mut Vec<u8>)) {
        let error = self.edited(edit);
        assert!(
            matches!(error, Error::Malformed(text) if text.contains(cause)),
            "{:?}: {error}",
            self.kind
        );
    }
}

fn put(bytes: &mut [u8], at: usize, part: &[u8]) {
    bytes[at..][..part.len()].copy_from_slice(part);
}

fn every_scheme_runs_from_bytes<E: Engine>() {
    let rng = &mut rng(2);
    let (a, x) = (matrix::<E::Fr>(21, 34, rng), vector(34, rng));
    macro_rules! reread {
        ($type:ty, $value:expr) => {
            <$type>::from_bytes(&$value.to_bytes()).unwrap()
        };
    }

    let (pk, vk) = delegated::keygen_with::<E>(&a, shape(21, 34, rng), OPTIONS, rng).unwrap();
    let (y, proof) = reread!(delegated::ProverKey<E>, pk).prove(&a, &x).unwrap();
    let proof = reread!(delegated::Proof<E>, proof);
    reread!(delegated::VerifierKey<E>, vk)
        .verify(&x, &y, &proof, rng)
        .unwrap();

    let (pk, tk, vk) = trustee::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    let proof = reread!(trustee::ProverKey<E>, pk)
        .prove_result(&x, &y)
        .unwrap();
    let answer = reread!(trustee::TrusteeKey<E>, tk).answer(&x, &y).unwrap();
    let (proof, answer) = (
        reread!(trustee::Proof<E>, proof),
        reread!(trustee::Answer<E>, answer),
    );
    reread!(trustee::VerifierKey<E>, vk)
        .verify(&x, &y, &proof, &answer)
        .unwrap();

    let (pk, vk) = freivalds::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    assert_eq!(reread!(freivalds::ProverKey<E>, pk).info(), vk.info());
    reread!(freivalds::VerifierKey<E>, vk)
        .verify(&x, &y)
        .unwrap();

    let (_, tk, vk) = fiat_shamir::keygen_with::<E>(&a, OPTIONS, rng).unwrap();
    let answer = reread!(fiat_shamir::TrusteeKey<E>, tk)
        .bind(&a)
        .unwrap()
        .answer(&x, &y)
        .unwrap();
    let answer = reread!(fiat_shamir::Answer<E>, answer);
    reread!(fiat_shamir::VerifierKey<E>, vk)
        .verify(&x, &y, &answer)
        .unwrap();
}

fn headers_describe_their_records<E: Engine>() {
    for Sample {
        kind,
        bytes,
        recode,
    } in samples::<E>()
    {
        assert_eq!(recode(&bytes).unwrap(), bytes);
        let header = Header::read(&bytes[..Header::LEN]).unwrap();
        assert_eq!((header.scheme(), header.role()), kind);
        assert_eq!(
            (header.curve(), header.supported_curve()),
            (E::CURVE, Ok(E::CURVE))
        );
        assert_eq!(
            (header.rows(), header.cols(), header.record_len()),
            (2, 3, bytes.len() as u64)
        );
        assert_eq!(
            header.shape().map(|shape| shape.to_array()),
            (kind.0 == Scheme::Delegated).then_some(CUTS)
        );
        assert_eq!(header.key_id().to_string(), hex::encode(&bytes[76..108]));
        let secret = kind.1 == Role::TrusteeKey || kind == (Scheme::Freivalds, Role::VerifierKey);
        assert_eq!(header.is_secret(), secret);
        assert_eq!(resealed(&bytes, |_| ()), bytes);
    }
}

fn truncation_and_damage_are_told_apart<E: Engine>() {
    for Sample { bytes, recode, .. } in samples::<E>() {
        for at in 0..bytes.len() {
            let needed = if at < Header::LEN {
                Header::LEN
            } else {
                bytes.len()
            } as u64;
            assert_eq!(
                recode(&bytes[..at]),
                Err(Error::Truncated { needed, found: at })
            );

            let mut damaged = bytes.clone();
            damaged[at] ^= 1 << (at % 7);
            let expected = match at {
                ..8 => Error::NotOurs,
                8..Header::LEN => Error::Damaged("header"),
                _ => Error::Damaged("body"),
            };
            assert_eq!(recode(&damaged), Err(expected));
        }
        assert_eq!(
            recode(&[&bytes[..], b"\n"].concat()),
            Err(Error::Trailing(1))
        );
        assert_eq!(recode(b"1 2"), Err(Error::NotOurs));
    }
}

fn a_record_of_another_kind_says_so<E: Engine>() {
    let samples = samples::<E>();
    for reader in &samples {
        for Sample {
            kind: (scheme, role),
            bytes,
            ..
        } in samples.iter().filter(|other| other.kind != reader.kind)
        {
            let expected = match reader.kind {
                (_, expected) if expected != *role => Error::WrongRole {
                    expected,
                    found: *role,
                },
                (expected, _) => Error::WrongScheme {
                    expected,
                    found: *scheme,
                },
            };
            assert_eq!((reader.recode)(bytes), Err(expected));
        }
    }

    for (at, field) in (8..).zip(["format version", "role", "scheme", "curve"]) {
        assert_eq!(
            samples[0].edited(|bytes| bytes[at] = 200),
            Error::Newer { field, code: 200 }
        );
    }
    assert_eq!(
        samples[0].edited(|bytes| bytes[8] = 0),
        Error::Damaged("header")
    );
    assert_eq!(
        Header::read(b"MATPROOF\x02"),
        Err(Error::Newer {
            field: "format version",
            code: 2
        })
    );
}

#[test]
fn a_record_on_another_curve_says_so() {
    let error = samples::<Bn256>()[0].edited(|bytes| bytes[11] = 2);
    let (expected, found) = (CurveId::Bn256, CurveId::Bls12_381);
    if cfg!(feature = "bls12-381") {
        assert_eq!(error, Error::WrongCurve { expected, found });
        assert_eq!(error.to_string(), "made on the curve bls12-381, not bn256");
    } else {
        assert_eq!(error, Error::CurveNotBuilt { curve: found });
        assert!(error.to_string().contains("--features bls12-381"));
    }
}

fn sizes_must_be_valid_and_match_the_body<E: Engine>() {
    for sample in samples::<E>() {
        sample.assert_malformed("longer", |bytes| bytes.push(0));
        sample.assert_malformed("shorter", |bytes| bytes.truncate(bytes.len() - 1));
        for at in (12..76).step_by(8) {
            sample.assert_malformed("dimensions", |bytes| {
                put(bytes, at, &(1u64 << 32).to_le_bytes())
            });
        }
        for at in [12, 20] {
            sample.assert_malformed("dimensions", |bytes| bytes[at] = 0);
        }
        if !matches!(sample.kind.1, Role::Proof | Role::Answer) {
            sample.assert_malformed("shorter", |bytes| put(bytes, Header::LEN, &[0xff; 8]));
        }
    }

    // Valid sizes, which call for hundreds of gigabytes.
    let huge = u64::from(u32::MAX);
    for sample in &samples::<E>()[..3] {
        let sizes = [huge, huge, huge, 1, 1, huge, 1, huge].map(u64::to_le_bytes);
        sample.assert_malformed("shorter", |bytes| put(bytes, 12, sizes.as_flattened()));
    }
    let mut endless = samples::<E>().swap_remove(0);
    put(&mut endless.bytes, 108, &[0xff; 8]);
    let checksum = crc32fast::hash(&endless.bytes[..116]).to_le_bytes();
    put(&mut endless.bytes, 116, &checksum);
    assert!(matches!(
        (endless.recode)(&endless.bytes),
        Err(Error::Truncated {
            needed: u64::MAX,
            ..
        })
    ));
}

fn a_keys_id_is_recomputed<E: Engine>() {
    for sample in samples::<E>() {
        if matches!(sample.kind.1, Role::VerifierKey | Role::TrusteeKey) {
            sample.assert_malformed("id", |bytes| bytes[76] ^= 1);
            sample.assert_malformed("id", |bytes| bytes[MATERIAL - 1] ^= 1);
        }
    }
    let point = E::G1Affine::generator().to_uncompressed();
    Sample::of::<E>(Scheme::Delegated, Role::VerifierKey)
        .assert_malformed("id", |bytes| put(bytes, MATERIAL, point.as_ref()));
}

fn only_canonical_elements_are_read<E: Engine>() {
    let key = Sample::of::<E>(Scheme::Delegated, Role::VerifierKey);
    key.assert_malformed("point", |bytes| bytes[MATERIAL + 20] ^= 1);
    key.assert_malformed("point", |bytes| *bytes.last_mut().unwrap() ^= 1);
    let compressed = E::G1Affine::generator().to_bytes();
    Sample::of::<E>(Scheme::Trustee, Role::ProverKey)
        .assert_malformed("point", |bytes| put(bytes, MATERIAL, compressed.as_ref()));
    Sample::of::<E>(Scheme::Delegated, Role::Proof)
        .assert_malformed("point", |bytes| put(bytes, Header::LEN, &[0xff; 32]));
    Sample::of::<E>(Scheme::Trustee, Role::Answer)
        .assert_malformed("GT", |bytes| bytes[Header::LEN + 20] ^= 1);
    // No point of Ed25519 has y = 2.
    Sample::of::<E>(Scheme::Trustee, Role::VerifierKey).assert_malformed("Ed25519", |bytes| {
        put(bytes, MATERIAL, &[0; 32]);
        bytes[MATERIAL] = 2;
    });

    let answer = Sample::of::<E>(Scheme::FiatShamir, Role::Answer);
    let mut largest = little_endian(-E::Fr::ONE);
    let bytes = resealed(&answer.bytes, |bytes| put(bytes, Header::LEN, &largest));
    assert_eq!((answer.recode)(&bytes).unwrap(), bytes);
    // r is odd, so r − 1 ends in a zero bit.
    largest[0] += 1;
    answer.assert_malformed("scalar", |bytes| put(bytes, Header::LEN, &largest));
}

/// Compressed points with a small `x`, as `blst` writes them. Hardly any is in the subgroup.
#[cfg(feature = "bls12-381")]
fn stray_point<P: GroupEncoding>() -> P {
    let point = |x| {
        let mut bytes = P::Repr::default();
        bytes.as_mut()[0] = 0x80;
        *bytes.as_mut().last_mut().unwrap() = x;
        P::from_bytes_unchecked(&bytes).into_option()
    };
    (1..).find_map(point).unwrap()
}

/// Each point is on its curve. The paper's G1 is the whole curve.
fn points_outside_their_group_are_refused<E: Engine>() {
    let twist_point = match E::CURVE {
        #[cfg(feature = "bls12-381")]
        CurveId::Bls12_381 => {
            let point = stray_point::<E::G1Affine>();
            for scheme in [Scheme::Delegated, Scheme::Trustee] {
                Sample::of::<E>(scheme, Role::Proof).assert_malformed("point", |bytes| {
                    put(bytes, Header::LEN, point.to_bytes().as_ref())
                });
                Sample::of::<E>(scheme, Role::ProverKey).assert_malformed("point", |bytes| {
                    put(bytes, MATERIAL, point.to_uncompressed().as_ref())
                });
            }
            stray_point::<E::G2Affine>()
        }
        _ => {
            // x = 2, from which g2 comes by clearing the cofactor.
            let mut bytes = <E::G2Affine as GroupEncoding>::Repr::default();
            bytes.as_mut()[31] = 2;
            E::G2Affine::from_bytes_unchecked(&bytes).unwrap()
        }
    };
    let point = twist_point.to_uncompressed();
    Sample::of::<E>(Scheme::Delegated, Role::VerifierKey).assert_malformed("point", |bytes| {
        let last = bytes.len() - point.as_ref().len();
        put(bytes, last, point.as_ref());
    });
}

/// The id is right, and the record is valid, but for another shape or other dimensions.
fn a_proof_that_borrows_a_keys_id_is_rejected<E: Engine>() {
    let rng = &mut rng(3);
    let (a, x) = (matrix::<E::Fr>(2, 3, rng), vector(3, rng));
    let (pk, vk) =
        delegated::keygen_with::<E>(&a, Shape::new(2, 3, CUTS).unwrap(), OPTIONS, rng).unwrap();
    let (y, proof) = pk.prove(&a, &x).unwrap();
    for (at, size) in [(12, 1), (20, 2), (36, 3), (68, 2)] {
        let other =
            delegated::Proof::from_bytes(&resealed(&proof.to_bytes(), |bytes| bytes[at] = size))
                .unwrap();
        assert_ne!(other, proof);
        assert_eq!(rejection(vk.verify(&x, &y, &other, rng)), Rejection::Shape);
    }
}

/// Random edits behind valid checksums: no panic, and no second spelling of any value.
fn whatever_is_read_has_one_encoding<E: Engine>() {
    let samples = samples::<E>();
    proptest!(config(256), |(which in 0..samples.len(), edits in 1..3, seed: u64)| {
        let (Sample { bytes, recode, .. }, rng) = (&samples[which], &mut rng(seed));
        let edited = resealed(bytes, |bytes| {
            for _ in 0..edits {
                let at = rng.random_range(8..bytes.len());
                bytes[at] ^= 1 << rng.random_range(0..8);
            }
        });
        assert_eq!(recode(&edited).unwrap_or_else(|_| edited.clone()), edited);
    });
}

#[test]
fn stored_quotients_notice_any_changed_byte_and_any_other_length() {
    let proof = Sample::of::<Bn256>(Scheme::Delegated, Role::Proof);
    let id = Header::read(&proof.bytes).unwrap().key_id();
    let sent = Quotients::from_bytes(&[4, 6]).unwrap();
    let bytes = quotients::to_bytes(id, &sent);
    assert_eq!(quotients::from_bytes(&bytes), Ok((id, sent)));

    let error = |bytes: &[u8]| quotients::from_bytes(bytes).unwrap_err();
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1;
        assert!(matches!(error(&changed), Error::Damaged(_)));
        let needed = if at < 56 { 60 } else { 62 };
        assert_eq!(error(&bytes[..at]), Error::Truncated { needed, found: at });
    }
    assert_eq!(error(&[&bytes[..], &[0]].concat()), Error::Trailing(1));
}
