//! The Tate pairing by its definition, the parameter file and the text.

use alloc::{format, string::String, vec::Vec};

use ff::Field;
use group::{CurveAffine, Group};
use proptest::prelude::*;

use super::*;
use crate::curve::{DecodeError, G1, G1Affine, G2, G2Affine};
use crate::field::tests::{element, fp2};
use crate::field::{Fp, Fp2, Fp12, Fr};
use crate::pairing::Gt;
use crate::pairing::tests::plain_final_exponentiation;
use crate::testing::config;

/// `f_{r,P}(Q)^((p¹² − 1)/r)` by Miller's algorithm on G1, without the vertical lines.
fn textbook_tate(p: G1Affine, q: G2Affine) -> Gt {
    // The line of slope λ through t, at the untwisted (x/w², y/w³), times w³.
    let line = |t: G1Affine, slope: Fp| {
        let mut value = Fp12([Fp2::ZERO; 6]);
        (value.0[0], value.0[1], value.0[3].c0) = (q.y, -q.x.scale(slope), slope * t.x - t.y);
        value
    };
    let (mut f, mut t) = (Fp12::ONE, p);
    for bit in (0..255).rev() {
        f = f.square()
            * line(
                t,
                Fp::from(3) * t.x.square() * t.y.double().invert_vartime(),
            );
        t = G1::from(t).double().into();
        if Fr::PRIME[bit / 64] >> (bit % 64) & 1 == 1 && t != -p {
            f = f * line(t, (t.y - p.y) * (t.x - p.x).invert_vartime());
            t = (G1::from(t) + p).into();
        }
    }
    plain_final_exponentiation(&f)
}

#[test]
fn kappa_gives_the_tate_pairing() {
    let (p, q) = (
        (G1::generator() * Fr::from(5)).into(),
        (G2::generator() * Fr::from(9)).into(),
    );
    assert_eq!(tate(&p, &q), textbook_tate(p, q));
}

#[test]
fn parameters_are_read_in_any_order_and_spacing() {
    let file = parameters();
    let lines = file
        .lines()
        .rev()
        .map(|line| format!("\t{} # note\r\n\r\n", line.replace(' ', "  ")));
    assert_eq!(
        check_parameters(&format!("\u{feff}# b 7\n{}", lines.collect::<String>())),
        Ok(())
    );
    assert_eq!(
        check_parameters(&file.replace('\n', " ").replace("b 6", "b 006")),
        Ok(())
    );
}

#[test]
fn the_field_that_differs_is_named() {
    let file = parameters();
    for (i, line) in file.lines().enumerate() {
        let name = line.split(' ').next().unwrap();
        let with = |other: &str| {
            let lines: Vec<_> = file
                .lines()
                .map(|own| if own == line { other } else { own })
                .collect();
            check_parameters(&lines.join("\n")).unwrap_err()
        };
        let differs = with(&format!("{line}1"));
        assert!(
            matches!(differs, ParameterError::Differs { line, field, .. } if (line, field) == (i + 1, name))
        );
        assert!(matches!(with(""), ParameterError::Missing { field } if field == name));
        assert_eq!(
            with("h 5"),
            ParameterError::Unknown {
                line: i + 1,
                found: "h".into()
            }
        );
    }
    assert_eq!(
        check_parameters(&format!("{file}b")),
        Err(ParameterError::Missing { field: "b" })
    );
    assert!(check_parameters(&format!("{file}b 7")).is_err());
}

#[test]
fn the_identity_is_o_and_zeros() {
    assert_eq!(G2Affine::identity().to_pbc_text(), "O");
    assert_eq!(G1Affine::from_pbc_text(" O\n"), Ok(G1Affine::identity()));
    assert_eq!(
        G2Affine::from_pbc_bytes(&[0; 128]),
        Ok(G2Affine::identity())
    );
    assert_eq!(import_unreduced_g2(&[0; 128]), Ok(G2Affine::identity()));
    assert_eq!(
        G1Affine::from_pbc_text("[0, 0]"),
        Err(DecodeError::NotOnCurve)
    );
}

#[test]
fn malformed_text_and_lengths_are_refused() {
    for text in [
        "",
        "[1]",
        "[1, 2",
        "[1, 2, 3]",
        "[1, 2] 3",
        "[-1, 2]",
        "[1 2]",
        "[, 2]",
        "1, 2]",
    ] {
        assert_eq!(Fp2::from_pbc_text(text), Err(DecodeError::Syntax), "{text}");
    }
    let r = crate::field::limbs::to_decimal_vartime(&Fr::PRIME);
    let wraps_to_one =
        "115792089237316195423570985008687907853269984665640564039457584007913129639937";
    for text in [&r, wraps_to_one] {
        assert_eq!(Fr::from_pbc_text(text), Err(DecodeError::NotReduced));
    }
    let length = |expected| Some(DecodeError::Length { expected, found: 7 });
    assert_eq!(Fr::from_pbc_bytes(&[0; 7]).err(), length(32));
    assert_eq!(Fp2::from_pbc_bytes(&[0; 7]).err(), length(64));
    assert_eq!(G2Affine::from_pbc_bytes(&[0; 7]).err(), length(128));
    assert_eq!(Gt::from_pbc_bytes(&[0; 7]).err(), length(384));
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn field_elements_come_back(a in element(), b in fp2()) {
        let a: Fr = a;
        prop_assert_eq!(Fr::from_pbc_text(&a.to_pbc_text()), Ok(a));
        prop_assert_eq!(Fr::from_pbc_bytes(&a.to_pbc_bytes()), Ok(a));
        prop_assert_eq!(Fp2::from_pbc_text(&b.to_pbc_text().replace(' ', "\n ")), Ok(b));
        prop_assert_eq!(Fp2::from_pbc_bytes(&b.to_pbc_bytes()), Ok(b));
    }
}
