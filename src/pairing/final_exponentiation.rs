//! The power `(p¹² − 1)/r`, exactly.

use super::arithmetic::Arithmetic;
use crate::curve::digits::non_adjacent_form;
use crate::field::{Fp12, MINUS_SEED};

/// `f^u`, in the cyclotomic subgroup, where the inverse is the conjugate.
pub(super) fn pow_seed<F: Arithmetic>(f: &F) -> F {
    const DIGITS: [i8; 63] = non_adjacent_form(MINUS_SEED as i128, 3);
    let cube = f.cyclotomic_square().times(f);
    let powers = [*f, f.conjugate(), cube, cube.conjugate()];
    let power = |digit: i8| &powers[digit.unsigned_abs() as usize - 1 + usize::from(digit < 0)];
    let step = |f: F, &digit: &i8| match digit {
        0 => f.cyclotomic_square(),
        _ => f.cyclotomic_square().times(power(digit)),
    };
    DIGITS[..62]
        .iter()
        .rev()
        .fold(*power(DIGITS[62]), step)
        .conjugate()
}

pub(super) fn final_exponentiation<F: Arithmetic>(f: &F) -> Fp12 {
    // The easy part, (p⁶ − 1)(p² + 1), leads into the cyclotomic subgroup.
    let f = f.conjugate().times(&f.lift(&f.lower().invert()));
    let f = f.frobenius(2).times(&f);

    // The hard part, (p⁴ − p² + 1)/r, is y₀·y₁²·y₂⁶·y₃¹²·y₄¹⁸·y₅³⁰·y₆³⁶ (Scott et al., 2009).
    let fu = pow_seed(&f);
    let fu2 = pow_seed(&fu);
    let fu3 = pow_seed(&fu2);
    let y0 = f.frobenius(1).times(&f.frobenius(2)).times(&f.frobenius(3));
    let y1 = f.conjugate();
    let y2 = fu2.frobenius(2);
    let y3 = fu.frobenius(1).conjugate();
    let y4 = fu.times(&fu2.frobenius(1)).conjugate();
    let y5 = fu2.conjugate();
    let y6 = fu3.times(&fu3.frobenius(1)).conjugate();

    // t = y₄·y₅·y₆², and s = y₂²·y₃⁴·y₄⁶·y₅¹⁰·y₆¹².
    let t = y6.cyclotomic_square().times(&y4).times(&y5);
    let s = t
        .times(&y3)
        .times(&y5)
        .cyclotomic_square()
        .times(&t)
        .times(&y2)
        .cyclotomic_square();
    s.times(&y1)
        .cyclotomic_square()
        .times(&s)
        .times(&y0)
        .lower()
}
