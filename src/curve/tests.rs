//! The group laws, and the constants re-derived.

use alloc::vec::Vec;

use crypto_bigint::{I2048, NonZero, U256, U2048};
use ff::{Field, PrimeField};
use group::{CurveAffine, Group, GroupEncoding, UncompressedEncoding};
use proptest::prelude::*;

use super::digits::{digit, digit_count};
use super::*;
use crate::field::tests::{edgy_limbs, element, fp2};
use crate::field::{Fp, Fp2, Fr, MINUS_SEED, Words, limbs};
use crate::testing::config;

/// Points of the group, the identity and small multiples of the generator among them.
pub(crate) fn point<C: Curve>() -> impl Strategy<Value = Projective<C>> {
    element().prop_map(|k: Fr| Projective::generator() * k)
}

/// Points anywhere on the twist.
fn twist_point() -> impl Strategy<Value = G2Affine> {
    fp2().prop_map(|start| {
        let xs = core::iter::successors(Some(start), |x| Some(*x + Fp2::ONE));
        let mut points = xs.filter_map(|x| {
            (x.cube() + G2Curve::B)
                .sqrt()
                .map(|y| Affine { x, y })
                .into()
        });
        points.next().unwrap()
    })
}

fn lambda() -> Fr {
    let u = -Fr::from(MINUS_SEED);
    [36, 18, 6, 1]
        .into_iter()
        .fold(Fr::ZERO, |sum, c| sum * u + Fr::from(c))
}

fn cofactor() -> limbs::Limbs {
    limbs::add(&Fp::PRIME, &limbs::sub(&Fp::PRIME, &Fr::PRIME).0).0
}

/// The chord and tangent rule, with its cases.
fn textbook_sum<C: Curve>(p: Affine<C>, q: Affine<C>) -> Affine<C> {
    let slope = match (p.is_identity_vartime(), q.is_identity_vartime()) {
        (true, _) => return q,
        (_, true) => return p,
        _ if p == -q => return Affine::IDENTITY,
        _ if p == q => (p.x.square().double() + p.x.square()) * p.y.double().invert().unwrap(),
        _ => (q.y - p.y) * (q.x - p.x).invert().unwrap(),
    };
    let x = slope.square() - p.x - q.x;
    Affine {
        x,
        y: slope * (p.x - x) - p.y,
    }
}

fn check_group_law<C: Curve>(p: Projective<C>, q: Projective<C>, s: Projective<C>) {
    let points = [p, q, -p, Projective::IDENTITY];
    let affine = Projective::normalize(&points);
    for (i, j) in (0..16).map(|k| (k / 4, k % 4)) {
        let sum = textbook_sum(affine[i], affine[j]);
        assert_eq!(Affine::from(points[i] + points[j]), sum);
        assert_eq!(Affine::from(points[i] + affine[j]), sum);
        assert_eq!(points[i] + points[j] - affine[j], points[i]);
        assert_eq!(points[i].double(), points[i] + points[i]);
        assert_eq!(points[i] == points[j], affine[i] == affine[j]);
    }
    assert_eq!((p + q) + s, p + (q + s));
}

fn check_multiplication<C: Curve>(p: Projective<C>, a: Fr, b: Fr) {
    assert_eq!(p * a, p.mul_vartime(&a.to_words()));
    assert_eq!(p * a + p * b, p * (a + b));
    assert_eq!(p.endomorphism(), p.mul_vartime(&lambda().to_words()));
    assert_eq!(Projective::<C>::IDENTITY * a, Projective::IDENTITY);
    assert_eq!(p.mul_vartime(&Fr::PRIME), Projective::IDENTITY);

    let affine = Affine::from(p);
    assert_eq!(Projective::from_bytes(&p.to_bytes()).unwrap(), p);
    assert_eq!(
        Affine::from_uncompressed(&affine.to_uncompressed()).unwrap(),
        affine
    );
    match affine.coordinates() {
        Some((x, y)) => assert_eq!(Affine::from_coordinates(x, y), Ok(affine)),
        None => assert_eq!(p, Projective::IDENTITY),
    }
}

proptest! {
    #![proptest_config(config(32))]

    #[test]
    fn g1_is_a_group(p in point(), q in point(), s in point(), a in element(), b in element()) {
        check_group_law::<G1Curve>(p, q, s);
        check_multiplication(p, a, b);
    }

    #[test]
    fn g2_is_a_group(p in point(), q in point(), s in point(), a in element(), b in element()) {
        check_group_law::<G2Curve>(p, q, s);
        check_multiplication(p, a, b);
        prop_assert_eq!(p.frobenius(), p.mul_vartime(&Fp::PRIME));
    }

    #[test]
    fn the_subgroup_check_is_the_order_check(stray in twist_point(), q in point::<G2Curve>()) {
        let stray = G2::from(stray);
        check_group_law(stray, q, stray.double());
        let torsion = stray.mul_vartime(&Fr::PRIME);
        let small = [25, 13, 37 * 37, 181, 229, 292_753].map(|order| {
            let (quotient, remainder) = limbs::div_word_vartime(&cofactor(), order);
            assert_eq!(remainder, 0);
            q + torsion.mul_vartime(&quotient)
        });
        for point in [stray, q, torsion, stray.mul_vartime(&cofactor())].iter().chain(&small) {
            let expected = point.mul_vartime(&Fr::PRIME) == G2::IDENTITY;
            prop_assert_eq!(G2Affine::from(*point).check_subgroup().is_ok(), expected);
        }
    }
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn the_halves_of_a_scalar_make_it_up(k in element()) {
        let signed = |half: i128| Fr::from_u128(half.unsigned_abs()) * if half < 0 { -Fr::ONE } else { Fr::ONE };
        let [k1, k2] = endomorphism::split(&k);
        prop_assert_eq!(signed(k1) + lambda() * signed(k2), k);
        prop_assert!(k1.unsigned_abs().max(k2.unsigned_abs()) < 3 << 125);
    }

    #[test]
    fn the_digits_of_an_integer_make_it_up(integer in edgy_limbs(), width in 2..=16usize) {
        let count = digit_count(limbs::bit_length_vartime(&integer), width);
        let digits: Vec<_> = (0..count).map(|i| digit(&integer, width, i)).collect();
        prop_assert!(digits.iter().all(|digit| digit.abs() <= 1 << (width - 1)));
        let horner = |sum: I2048, digit: &i32| (sum << width as u32) + I2048::from_i32(*digit);
        prop_assert_eq!(digits.iter().rev().fold(I2048::ZERO, horner), signed_big(integer));
    }
}

fn big(integer: limbs::Limbs) -> U2048 {
    U256::from_le_slice(&limbs::to_le_bytes(&integer)).resize()
}

fn signed_big(integer: limbs::Limbs) -> I2048 {
    *big(integer).as_int()
}

#[test]
fn the_subgroup_check_accepts_nothing_else() {
    // Reduce (u + 1) + uψ + uψ² − 2uψ³ by ψ² = tψ − p to a + bψ, whose degree is a² + abt + b²p.
    let (p, u) = (signed_big(Fp::PRIME), I2048::from_i64(-(MINUS_SEED as i64)));
    let trace = p + I2048::ONE - signed_big(Fr::PRIME);
    let horner = |(a, b): (I2048, I2048), c: I2048| (c - b * p, a + b * trace);
    let coefficients = [I2048::ZERO - u - u, u, u, u + I2048::ONE];
    let (a, b) = coefficients
        .into_iter()
        .fold((I2048::ZERO, I2048::ZERO), horner);
    let degree = (a * a + a * b * trace + b * b * p).abs();
    assert_eq!(
        degree.rem(&NonZero::new(big(Fr::PRIME)).unwrap()),
        U2048::ZERO
    );
    assert_eq!(degree.gcd(&big(cofactor())), U2048::ONE);
}

#[test]
fn the_twist_is_the_papers() {
    let number = |decimal| Fp::from_str_vartime(decimal).unwrap();
    let a0 = "52725052272451289818299123952167568817548215037303638731097808561703910178375";
    let a1 = "39030262586549355304602811636399374839758981514400742761920075403736570919488";
    assert_eq!(g2::E, Fp2::new(number(a0), number(a1)));
    let (x, y) = G2Affine::generator().coordinates().unwrap();
    assert_eq!(y.square(), x.cube() + g2::E.scale(Fp::from(6)));
}

#[test]
fn the_generators_follow_their_rules() {
    let mut bytes = [0; 65];
    bytes[31] = 1;
    assert_eq!(
        G1Affine::decompress_unchecked(&bytes[..33]),
        Ok(G1Affine::generator())
    );
    bytes[31] = 2;
    let start = G2::from(G2Affine::decompress_unchecked(&bytes).unwrap());
    assert_eq!(start.mul_vartime(&cofactor()), G2::generator());
}

#[test]
fn no_point_has_the_identitys_x() {
    assert!(G1Curve::B.sqrt().into_option().is_none());
    assert!(G2Curve::B.sqrt().into_option().is_none());
    assert_eq!(
        G1Affine::from_coordinates(Fp::ZERO, Fp::ZERO),
        Err(DecodeError::NotOnCurve)
    );
}

fn check_identity_encodings<C: Curve>() {
    let identity = Affine::<C>::identity();
    let (mut compressed, mut plain) = (identity.to_bytes(), identity.to_uncompressed());
    let (x, sign) = compressed.as_ref().split_at(C::Base::BYTES);
    assert!(sign == [2] && x.iter().chain(plain.as_ref()).all(|&byte| byte == 0));
    compressed.as_mut()[31] = 1;
    assert_eq!(
        Affine::<C>::decompress_unchecked(compressed.as_ref()),
        Err(DecodeError::SignByte)
    );
    plain.as_mut()[C::Base::BYTES + 31] = 1;
    assert_eq!(
        Affine::<C>::decode_unchecked(plain.as_ref()),
        Err(DecodeError::NotOnCurve)
    );
    let expected = C::Base::BYTES + 1;
    assert_eq!(
        Affine::<C>::decompress_unchecked(&[]),
        Err(DecodeError::Length { expected, found: 0 })
    );
}

#[test]
fn the_identity_has_one_encoding() {
    check_identity_encodings::<G1Curve>();
    check_identity_encodings::<G2Curve>();
}

#[test]
fn the_sign_in_fp2_is_that_of_the_first_non_zero_coordinate() {
    let odd = |c0: u64, c1: u64| Fp2::new(c0.into(), c1.into()).is_odd_vartime();
    assert_eq!(
        [odd(1, 2), odd(2, 1), odd(0, 1), odd(0, 2)],
        [true, false, true, false]
    );
}
