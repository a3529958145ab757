//! The Montgomery product with `mulx` and the two carry chains of `adcx` and `adox`.
//!
//! It takes the same steps as [`Montgomery::product`], under the same bounds.

#![allow(unsafe_code)]

use core::arch::asm;

use super::{Modulus, Montgomery};
use crate::backend::Adx;

/// `t0…t4 += [source]·rdx`, leaving one carry pending in CF. The caller clears both flags first.
#[rustfmt::skip]
macro_rules! add_row {
    ($source:literal, $t0:literal, $t1:literal, $t2:literal, $t3:literal, $t4:literal) => { concat!(
        "mulx {hi}, {lo}, [", $source, "]\n",      "adcx ", $t0, ", {lo}\n", "adox ", $t1, ", {hi}\n",
        "mulx {hi}, {lo}, [", $source, " + 8]\n",  "adcx ", $t1, ", {lo}\n", "adox ", $t2, ", {hi}\n",
        "mulx {hi}, {lo}, [", $source, " + 16]\n", "adcx ", $t2, ", {lo}\n", "adox ", $t3, ", {hi}\n",
        "mulx {hi}, {lo}, [", $source, " + 24]\n", "adcx ", $t3, ", {lo}\n", "adox ", $t4, ", {hi}\n",
    )};
}

/// `t ← (t + a·b[offset] + k·q) / 2⁶⁴`. It enters in `t0…t4` and leaves in `t1…t4, t0`.
#[rustfmt::skip]
macro_rules! step {
    ($offset:literal, $t0:literal, $t1:literal, $t2:literal, $t3:literal, $t4:literal) => { concat!(
        // t + a·word < 2³²⁰: neither chain carries out of t4.
        "mov rdx, [{b} + ", $offset, "]\n",
        "xor {lo:e}, {lo:e}\n",
        add_row!("{a}", $t0, $t1, $t2, $t3, $t4),
        "adc ", $t4, ", 0\n",
        // Adding k·q zeroes t0, which then collects the carries of both chains as the new top limb.
        "mov rdx, ", $t0, "\n",
        "imul rdx, [{q} + 32]\n",
        "xor {lo:e}, {lo:e}\n",
        add_row!("{q}", $t0, $t1, $t2, $t3, $t4),
        "adcx ", $t4, ", ", $t0, "\n",
        "adox ", $t0, ", ", $t0, "\n",
        "adc ", $t0, ", 0\n",
    )};
}

impl<M: Modulus> Montgomery<M> {
    /// `q`, then `−1/q mod 2⁶⁴`.
    const PRIME_AND_INVERSE: [u64; 5] = {
        let [q0, q1, q2, q3] = Self::PRIME;
        [q0, q1, q2, q3, Self::MINUS_INVERSE]
    };

    #[inline(always)]
    pub(super) fn product_adx(&self, rhs: &Self, _: Adx) -> Self {
        let (r0, r1, r2, r3);
        // SAFETY: the token proves BMI2 and ADX. The block reads four words at `a` and `b` and five
        // at `q`, all behind references, and writes only the registers that it declares.
        unsafe {
            asm!(
                step!("0", "{t0}", "{t1}", "{t2}", "{t3}", "{t4}"),
                step!("8", "{t1}", "{t2}", "{t3}", "{t4}", "{t0}"),
                step!("16", "{t2}", "{t3}", "{t4}", "{t0}", "{t1}"),
                step!("24", "{t3}", "{t4}", "{t0}", "{t1}", "{t2}"),
                // t = (t4, t0, t1, t2, t3) < 2q. Keep t − q unless it borrows.
                "mov {lo}, {t4}", "sub {lo}, [{q}]",
                "mov {hi}, {t0}", "sbb {hi}, [{q} + 8]",
                "mov {a}, {t1}", "sbb {a}, [{q} + 16]",
                "mov {b}, {t2}", "sbb {b}, [{q} + 24]",
                "sbb {t3}, 0",
                "cmovnc {t4}, {lo}", "cmovnc {t0}, {hi}", "cmovnc {t1}, {a}", "cmovnc {t2}, {b}",
                a = inout(reg) self.0.as_ptr() => _,
                b = inout(reg) rhs.0.as_ptr() => _,
                q = in(reg) &Self::PRIME_AND_INVERSE,
                t4 = inout(reg) 0u64 => r0,
                t0 = inout(reg) 0u64 => r1,
                t1 = inout(reg) 0u64 => r2,
                t2 = inout(reg) 0u64 => r3,
                t3 = inout(reg) 0u64 => _,
                lo = out(reg) _,
                hi = out(reg) _,
                out("rdx") _,
                options(pure, readonly, nostack),
            );
        }
        Self::from_raw([r0, r1, r2, r3])
    }
}
