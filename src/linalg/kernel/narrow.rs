//! `A·x` for a dense matrix of integers, at a cost that follows the length of `x` in bytes.
//!
//! An entry is cut into signed 16-bit *pieces*, `a = β + Σₚ aₚ·2¹⁶ᵖ`, where the constant `β` makes
//! up for the pieces that were unsigned. `x` is taken between `−r/2` and `r/2`, and cut into bytes
//! that carry its sign. *Plane* `d` has byte `d` of `xⱼ·2¹⁶ᵖ` opposite piece `p` of column `j`. Then
//!
//! ```text
//! yᵢ = β·Σⱼ xⱼ + Σ_d 2⁸ᵈ·⟨pieces of row i, plane d⟩,
//! ```
//!
//! so one kernel, for dot products of 16-bit integers, serves every type, every `x` and any batch.
//! A product is below `2²³` in magnitude and a row has fewer than `2³⁴` pieces, so each dot product
//! is below `2⁵⁷`.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::Cpu;
use super::residue::{from_integer_vartime, sign_and_magnitude_vartime};
use crate::field::Scalar;
use crate::field::limbs::Limbs;
use crate::linalg::{Buffer, Error, Kind, View};

/// The pieces of a row that are handled at once.
pub(super) const TILE: usize = 4096;

/// A plane is padded with zeros to a multiple of this many digits.
pub(super) const STEP: usize = 32;

/// The number of pieces in an entry.
fn pieces(kind: Kind) -> usize {
    kind.size().div_ceil(2)
}

/// `β`. Its bits are those to flip in an entry, to make each piece signed.
pub(super) fn bias(kind: Kind) -> u64 {
    match kind {
        Kind::U16 | Kind::I32 => 0x8000,
        Kind::U32 => 0x8000_8000,
        Kind::I64 => 0x8000_8000_8000,
        Kind::U64 => 0x8000_8000_8000_8000,
        _ => 0,
    }
}

/// The bits to flip in each of four consecutive pieces.
pub(super) fn flips(kind: Kind) -> [i16; 4] {
    core::array::from_fn(|p| (bias(kind) >> (16 * (p % pieces(kind)))) as i16)
}

/// The planes of a whole batch, one after another.
pub(super) struct Planes {
    digits: Buffer,
    stride: usize,
    pub(super) count: usize,
}

impl Planes {
    /// Plane `d`, from digit `start` on.
    #[inline]
    pub(super) fn get(&self, d: usize, start: usize) -> &[i16] {
        &self.digits.as_slice()[d * self.stride..][start..self.stride]
    }
}

/// A batch of vectors, ready for the kernel.
pub(in crate::linalg) struct Vectors<F> {
    cpu: Cpu,
    planes: Planes,
    /// For each vector, which planes are its own, and `β·Σⱼ xⱼ`.
    xs: Vec<(Range<usize>, F)>,
    two_64: F,
}

impl<F: Scalar> Vectors<F> {
    pub(in crate::linalg) fn new(cpu: Cpu, kind: Kind, xs: &[&[F]]) -> Result<Self, Error> {
        let pieces = pieces(kind);
        let signed: Vec<Vec<(bool, Limbs)>> = crate::parallel::map(xs.len(), |v| {
            xs[v].iter().map(sign_and_magnitude_vartime).collect()
        });
        let lengths: Vec<usize> = signed.iter().map(|x| length_in_bytes(x)).collect();
        let count = lengths
            .iter()
            .map(|bytes| bytes + 2 * (pieces - 1))
            .sum::<usize>();
        let stride = (xs[0].len() * pieces).next_multiple_of(STEP);
        let mut digits = Buffer::zeroed::<i16>(count.saturating_mul(stride))?;

        let mut first = 0;
        let mut prepared = Vec::new();
        for ((x, signed), bytes) in xs.iter().zip(signed).zip(lengths) {
            let own = first..first + bytes + 2 * (pieces - 1);
            write_planes(
                &mut digits.as_mut_slice()[first * stride..],
                stride,
                pieces,
                &signed,
                bytes,
            );
            first = own.end;
            let offset = match bias(kind) {
                0 => F::ZERO,
                bias => F::from(bias) * x.iter().sum::<F>(),
            };
            prepared.push((own, offset));
        }
        let planes = Planes {
            digits,
            stride,
            count,
        };
        Ok(Self {
            cpu,
            planes,
            xs: prepared,
            two_64: F::from_words([0, 1, 0, 0]),
        })
    }

    pub(in crate::linalg) fn multiply(&self, block: &View<'_>, y: &mut [F]) {
        let dots = dot_products(self.cpu, block, &self.planes);
        for (y, dots) in y
            .chunks_mut(self.xs.len())
            .zip(dots.chunks(self.planes.count))
        {
            for (y, (own, offset)) in y.iter_mut().zip(&self.xs) {
                // Horner's rule. Eight planes at a time stay below 2¹¹⁴.
                let groups = dots[own.clone()].chunks(8).rev().map(|group| {
                    let horner = |high: i128, &dot| (high << 8) + i128::from(dot);
                    from_integer_vartime::<F>(group.iter().rev().fold(0, horner))
                });
                *y = groups
                    .reduce(|high, low| high * self.two_64 + low)
                    .unwrap_or(F::ZERO)
                    + offset;
            }
        }
    }
}

/// The bytes that the largest magnitude needs, at least one.
fn length_in_bytes(x: &[(bool, Limbs)]) -> usize {
    let union = x.iter().fold([0; 4], |all: Limbs, (_, x)| {
        core::array::from_fn(|k| all[k] | x[k])
    });
    (1..32)
        .rfind(|&d| byte(&union, d) != 0)
        .map_or(1, |top| top + 1)
}

fn byte(magnitude: &Limbs, d: usize) -> u8 {
    (magnitude[d / 8] >> (8 * (d % 8))) as u8
}

fn write_planes(
    planes: &mut [i16],
    stride: usize,
    pieces: usize,
    x: &[(bool, Limbs)],
    bytes: usize,
) {
    // A run of columns stays in cache while it is dealt to the planes.
    const RUN: usize = 256;
    for (run, x) in x.chunks(RUN).enumerate() {
        for (d, p) in (0..bytes).flat_map(|d| (0..pieces).map(move |p| (d, p))) {
            let plane = &mut planes[(d + 2 * p) * stride + run * RUN * pieces..];
            for (digits, (negative, magnitude)) in plane.chunks_exact_mut(pieces).zip(x) {
                digits[p] = i16::from(byte(magnitude, d)) * (1 - 2 * i16::from(*negative));
            }
        }
    }
}

/// The dot product of each row with each plane, row after row.
#[cfg_attr(not(ifma), expect(unused_variables))]
fn dot_products(cpu: Cpu, block: &View<'_>, planes: &Planes) -> Vec<i64> {
    let mut dots = vec![0; block.rows * planes.count];
    let len = block.cols * pieces(block.kind);
    #[cfg(ifma)]
    if let Some(cpu) = cpu.ifma {
        super::narrow_vnni::add_dot_products(cpu, block, len, planes, &mut dots);
        return dots;
    }
    let mut steps = [[0; STEP]; TILE / STEP];
    for (i, dots) in dots.chunks_mut(planes.count).enumerate() {
        for start in (0..len).step_by(TILE) {
            // What is left over in the last step meets the planes' padding.
            let count = TILE.min(len - start);
            cut(
                &block.block(i..i + 1),
                start,
                &mut steps.as_flattened_mut()[..count],
            );
            let pieces = &steps[..count.div_ceil(STEP)];
            for (d, total) in dots.iter_mut().enumerate() {
                *total += dot(pieces, planes.get(d, start));
            }
        }
    }
    dots
}

/// The pieces of a row from `start` on, which is a multiple of four.
fn cut(row: &View<'_>, start: usize, pieces: &mut [i16]) {
    let bytes = pieces.iter_mut().zip(&row.entries[start..]);
    match row.kind {
        Kind::I8 => bytes.for_each(|(piece, a)| *piece = a.cast_signed().into()),
        Kind::U8 => bytes.for_each(|(piece, &a)| *piece = a.into()),
        kind => {
            let cells = pieces.iter_mut().zip(&row.cells()[start..]);
            cells.for_each(|(piece, &cell)| *piece = i16::from_le(cell));
            let flips: u64 = bytemuck::cast(flips(kind));
            let flip = |four: &mut [i16; 4]| {
                *four = bytemuck::cast(bytemuck::cast::<_, u64>(*four) ^ flips)
            };
            let (fours, rest) = pieces.as_chunks_mut();
            fours.iter_mut().for_each(flip);
            rest.iter_mut()
                .zip(self::flips(kind))
                .for_each(|(piece, flip)| *piece ^= flip);
        }
    }
}

fn dot(pieces: &[[i16; STEP]], digits: &[i16]) -> i64 {
    // 256 products of at most 2¹⁵·255 fit 32 bits. Compilers turn a step into vector code.
    let step = |(pieces, digits): (&[i16; STEP], &[i16; STEP])| {
        pieces
            .iter()
            .zip(digits)
            .map(|(&a, &x)| i32::from(a) * i32::from(x))
            .sum::<i32>()
    };
    let runs = pieces
        .chunks(256 / STEP)
        .zip(digits.as_chunks().0.chunks(256 / STEP));
    runs.map(|(pieces, digits)| i64::from(pieces.iter().zip(digits).map(step).sum::<i32>()))
        .sum()
}
