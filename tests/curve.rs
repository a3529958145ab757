//! The curve against PBC's answers in `curve.json`, through the public API.

mod common;

use std::fmt::Debug;

use matproof::curve::{Affine, Curve, DecodeError, G1, G1Affine, G1Curve, G2Affine, G2Curve};
use matproof::field::Fr;
use matproof::group::{CurveAffine, Group, GroupEncoding, UncompressedEncoding};
use matproof::msm::{g1_multiples, g2_multiples, msm_vartime};
use matproof::pairing::{Bn256, Engine, Gt};
use matproof::pbc::{self, FromPbc, ToPbc};
use proptest::prelude::*;
use serde_json::Value;

fn cases(section: &str) -> Vec<Value> {
    let cases = common::vectors("curve")[section]
        .as_array()
        .expect(section)
        .clone();
    assert!(!cases.is_empty(), "{section} is empty");
    cases
}

fn bytes(value: &Value) -> Vec<u8> {
    hex::decode(value.as_str().expect("a string")).expect("hexadecimal")
}

/// Decodes, and checks that the element encodes to the same bytes.
fn element<T: FromPbc + ToPbc>(value: &Value) -> T {
    let element = T::from_pbc_bytes(&bytes(value)).unwrap();
    assert_eq!(element.to_pbc_bytes(), bytes(value));
    element
}

fn elements<T: FromPbc + ToPbc>(values: &Value) -> Vec<T> {
    values
        .as_array()
        .expect("a list")
        .iter()
        .map(element)
        .collect()
}

fn check_text<T: FromPbc + ToPbc + PartialEq + Debug>(element: T, text: &Value) {
    let text = text.as_str().expect("a string");
    assert_eq!(element.to_pbc_text(), text);
    assert_eq!(T::from_pbc_text(text), Ok(element));
}

fn filled<T: Default + AsMut<[u8]>>(bytes: &[u8]) -> T {
    let mut repr = T::default();
    repr.as_mut().copy_from_slice(bytes);
    repr
}

#[test]
fn known_answer_sections_are_all_checked() {
    let file = common::vectors("curve");
    let known = "g1 g2 kappa g1_mul g2_mul pairing gt_pow g2_unreduced msm invalid";
    for section in file.as_object().unwrap().keys() {
        assert!(
            known.split(' ').any(|name| name == section),
            "no test reads {section}"
        );
    }
}

#[test]
fn known_answer_generators_and_kappa() {
    let file = common::vectors("curve");
    assert_eq!(element::<G1Affine>(&file["g1"]), G1Affine::generator());
    assert_eq!(element::<G2Affine>(&file["g2"]), G2Affine::generator());
    let kappa: Fr = element(&file["kappa"]);
    assert_eq!(
        pbc::tate_from_ate(&Gt::generator()),
        Gt::generator() * kappa
    );
}

#[test]
fn known_answer_parameter_file() {
    let file = common::vector_file("bn256.param");
    assert_eq!(pbc::check_parameters(&file), Ok(()));
    assert_eq!(pbc::parameters(), file);
}

fn check_multiples<C: Curve>(section: &str, fixed_base: fn(&[Fr]) -> Vec<Affine<C>>)
where
    Affine<C>: FromPbc + ToPbc,
{
    for case in cases(section) {
        let (k, point): (Fr, Affine<C>) = (element(&case["k"]), element(&case["point"]));
        assert_eq!(Affine::from(Affine::<C>::generator() * k), point);
        assert_eq!(fixed_base(&[k]), [point]);
        assert_eq!(point.to_bytes().as_ref(), bytes(&case["compressed"]));
        assert_eq!(pbc::decompress(&bytes(&case["compressed"])), Ok(point));
        check_text(point, &case["text"]);
    }
}

#[test]
fn known_answer_multiples() {
    check_multiples("g1_mul", g1_multiples);
    check_multiples("g2_mul", g2_multiples);
}

#[test]
fn known_answer_pairings() {
    for case in cases("pairing") {
        let (p, q) = (element(&case["p"]), element(&case["q"]));
        assert_eq!(Bn256::pairing(&p, &q), element(&case["optimal_ate"]));
        assert_eq!(pbc::tate(&p, &q).to_pbc_bytes(), bytes(&case["tate"]));
    }
}

#[test]
fn known_answer_gt_powers() {
    for case in cases("gt_pow") {
        let power = element::<Gt>(&case["base"]) * element::<Fr>(&case["k"]);
        assert_eq!(power, element(&case["result"]));
        check_text(power, &case["text"]);
    }
}

#[test]
fn known_answer_unreduced_g2_points() {
    for case in cases("g2_unreduced") {
        let (point, compressed) = (bytes(&case["point"]), bytes(&case["compressed"]));
        assert_eq!(
            G2Affine::from_pbc_bytes(&point),
            Err(DecodeError::NotInSubgroup)
        );
        assert_eq!(
            pbc::decompress::<G2Curve>(&compressed),
            Err(DecodeError::NotInSubgroup)
        );
        assert!(
            G2Affine::from_bytes(&filled(&compressed))
                .into_option()
                .is_none()
        );

        let projected: G2Affine = element(&case["projected"]);
        let text = G2Affine::from_uncompressed_unchecked(&filled(&point))
            .unwrap()
            .to_pbc_text();
        assert_eq!(
            G2Affine::from_pbc_text(&text),
            Err(DecodeError::NotInSubgroup)
        );
        assert_eq!(pbc::import_unreduced_g2(&point), Ok(projected));
        assert_eq!(pbc::import_unreduced_g2(&compressed), Ok(projected));
        assert_eq!(pbc::import_unreduced_g2_text(&text), Ok(projected));
        assert_eq!(
            pbc::tate(&element(&case["p"]), &projected),
            element(&case["tate"])
        );
    }
}

#[test]
fn known_answer_multi_scalar_multiplications() {
    for case in cases("msm") {
        let sum = msm_vartime(&elements(&case["points"]), &elements(&case["scalars"]));
        assert_eq!(sum, Some(G1::from(element::<G1Affine>(&case["result"]))));
    }
}

/// The error of the PBC decoder, after checking that the `group` decoder refuses the bytes too.
fn refusal<C: Curve>(bytes: &[u8], compressed: bool) -> DecodeError
where
    Affine<C>: FromPbc,
{
    if compressed {
        assert!(
            Affine::<C>::from_bytes(&filled(bytes))
                .into_option()
                .is_none()
        );
        return pbc::decompress::<C>(bytes).unwrap_err();
    }
    assert!(
        Affine::<C>::from_uncompressed(&filled(bytes))
            .into_option()
            .is_none()
    );
    Affine::<C>::from_pbc_bytes(bytes).unwrap_err()
}

#[test]
fn known_answer_encodings_to_refuse() {
    for case in cases("invalid") {
        let (bytes, why) = (bytes(&case["bytes"]), case["why"].as_str().unwrap());
        let error = match case["kind"].as_str().unwrap() {
            "fr" => Fr::from_pbc_bytes(&bytes).unwrap_err(),
            "g1" => refusal::<G1Curve>(&bytes, false),
            "g1_compressed" => refusal::<G1Curve>(&bytes, true),
            "g2" => refusal::<G2Curve>(&bytes, false),
            "g2_compressed" => refusal::<G2Curve>(&bytes, true),
            "gt" => Gt::from_pbc_bytes(&bytes).unwrap_err(),
            kind => panic!("unknown kind {kind}"),
        };
        let causes = [
            ("not below", DecodeError::NotReduced),
            ("not on the", DecodeError::NotOnCurve),
            ("no point", DecodeError::NotOnCurve),
            ("sign byte", DecodeError::SignByte),
            ("order", DecodeError::NotInSubgroup),
        ];
        // Other vectors may word the cause in other ways.
        if let Some((_, cause)) = causes.iter().find(|(words, _)| why.contains(words)) {
            assert_eq!(error, *cause, "{why}");
        }
    }
}

proptest! {
    #![proptest_config(common::config(200))]

    #[test]
    fn a_point_has_one_encoding(k in 0..4u64, index in 0..64usize, flip in 1..=255u8) {
        let point = G1Affine::from(G1::generator() * Fr::from(k));
        let mut bytes = point.to_pbc_bytes();
        bytes[index] ^= flip;
        prop_assert!(G1Affine::from_pbc_bytes(&bytes).is_err());
        let mut bytes = point.to_bytes();
        bytes.0[index.min(32)] ^= flip;
        if let Ok(other) = pbc::decompress::<G1Curve>(&bytes.0) {
            prop_assert_eq!(other.to_bytes(), bytes);
        }
    }
}
