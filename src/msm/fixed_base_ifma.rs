//! [`fixed_base`](super::fixed_base) for G1 on AVX-512 IFMA: eight scalars at a time.
//!
//! Entries are picked by permutations of registers, so no address depends on a secret.

use alloc::vec::Vec;

use ff::Field;
use zeroize::Zeroizing;

use super::fixed_base::GeneratorTable;
use crate::backend::Ifma;
use crate::curve::digits::digit;
use crate::curve::{G1, G1Curve};
use crate::field::lanes::{Lanes, Wide, limbwise};
use crate::field::simd::{U64x8, vectorized};
use crate::field::{Fp, Fr, Words};

const DIGIT_BITS: usize = 7;

/// One coordinate of a window's 64 entries, in radix `2²⁶⁰` and below `1.001p`.
type Row = [Lanes; 8];

/// The `x` and `y` of each window.
pub(super) struct LaneTable {
    windows: Vec<[Row; 2]>,
    cpu: Ifma,
}

/// Eight projective points, with coordinates below `4p`.
#[derive(Clone, Copy)]
struct Points([Lanes; 3]);

/// Entry `index mod 64` of `row`, lane by lane.
#[inline(always)]
fn pick(row: &Row, index: U64x8) -> Lanes {
    let [a, b, c, d] = limbwise!(i in [0 1 2 3] => row[2 * i].pick(row[2 * i + 1], index));
    let (bit4, bit5) = (index.intersects(16), index.intersects(32));
    a.blend(bit4, b).blend(bit5, c.blend(bit4, d))
}

impl Points {
    /// The complete sum with `(x2, y2)`, both below `2p`: [`G1::add_finite`] with lazy reduction.
    #[inline(always)]
    fn add_finite(self, x2: Lanes, y2: Lanes) -> Self {
        let [x1, y1, z1] = self.0;
        // xx and yy are below 1.3p, xy below 1.6p, yz below 5.3p, and the folded values below 1.001p.
        let (xx, yy) = (x1 * x2, y1 * y2);
        let xy = Wide::product(x1, y2).add_product(y1, x2).reduce().carry();
        let yz = (Wide::product(z1, y2).reduce() + y1).carry();
        let xz = ((z1 * x2) + x1).times(U64x8::splat(x1.cpu(), 18)).fold();
        let (xx, zz) = (xx.times(3).carry(), z1.times(18).fold());
        // xx is now below 3.9p, plus below 2.4p and minus below 3.3p.
        let (plus, minus) = ((yy + zz).carry(), (yy - zz).plus_p(2).carry());
        // The sums of products are in (−5.4p², 5.3p²), [0, 12p²) and [0, 19p²).
        Self([
            (Wide::product(xy, minus) - Wide::product(yz, xz))
                .reduce()
                .plus_p(1)
                .carry(),
            Wide::product(plus, minus)
                .add_product(xx, xz)
                .reduce()
                .carry(),
            Wide::product(yz, plus).add_product(xx, xy).reduce().carry(),
        ])
    }
}

impl LaneTable {
    pub(super) fn new(cpu: Ifma) -> Self {
        let table = GeneratorTable::<G1Curve>::new(DIGIT_BITS);
        let lanes = |eight: [Fp; 8]| {
            vectorized(
                cpu,
                #[inline(always)]
                || Lanes::load(cpu, &eight).enter(),
            )
        };
        let windows = table
            .entries
            .as_chunks::<8>()
            .0
            .as_chunks::<8>()
            .0
            .iter()
            .map(|window| {
                let xs = window
                    .each_ref()
                    .map(|eight| lanes(eight.map(|point| point.x)));
                let ys = window
                    .each_ref()
                    .map(|eight| lanes(eight.map(|point| point.y)));
                [xs, ys]
            });
        Self {
            windows: windows.collect(),
            cpu,
        }
    }

    /// `points[i] = scalars[i]·g1`.
    pub(super) fn multiples(&self, scalars: &[Fr], points: &mut [G1]) {
        for (scalars, points) in scalars.chunks(8).zip(points.chunks_mut(8)) {
            let word = |lane: usize| scalars.get(lane).map_or([0; 4], Fr::to_words);
            let words = Zeroizing::new(core::array::from_fn(word));
            let coordinates = Zeroizing::new(vectorized(
                self.cpu,
                #[inline(always)]
                || self.eight_multiples(&words),
            ));
            let [x, y, z] = &*coordinates;
            for (lane, point) in points.iter_mut().enumerate() {
                *point = G1 {
                    x: x[lane],
                    y: y[lane],
                    z: z[lane],
                };
            }
        }
    }

    #[inline(always)]
    fn eight_multiples(&self, words: &[[u64; 4]; 8]) -> [[Fp; 8]; 3] {
        let cpu = self.cpu;
        let (zero, one) = (U64x8::splat(cpu, 0), U64x8::splat(cpu, 1));
        let mut sum = Points([
            Lanes([zero; 5]),
            Lanes::splat(cpu, &Fp::ONE.0),
            Lanes([zero; 5]),
        ]);
        for (window, [xs, ys]) in self.windows.iter().enumerate() {
            let digits = limbwise!(i in [0 1 2 3 4 5 6 7] => digit(&words[i], DIGIT_BITS, window));
            let digits = U64x8::new(cpu, limbwise!(i in [0 1 2 3 4 5 6 7] => digits[i] as u64));
            let negative = digits.intersects(1 << 63);
            let index = digits.blend(negative, zero - digits) - one;
            let y = pick(ys, index).loose().negate(negative).fold();
            let added = sum.add_finite(pick(xs, index), y);
            sum =
                Points(limbwise!(i in [0 1 2] => added.0[i].blend(digits.equals(zero), sum.0[i])));
        }
        // The coordinates are projective, so their radix does not matter.
        limbwise!(i in [0 1 2] => sum.0[i].loose().fold().store())
    }
}
