//! A streaming read of memory, the yardstick of the dense products.

use super::Cpu;

/// The exclusive or of the little-endian 64-bit words of `bytes`, padded with zeros.
#[cfg_attr(not(ifma), expect(unused_variables))]
pub(in crate::linalg) fn checksum(cpu: Cpu, bytes: &[u8]) -> u64 {
    #[cfg(ifma)]
    if let Some(cpu) = cpu.ifma {
        return crate::field::simd::vectorized(
            cpu,
            #[inline(always)]
            || fold(bytes),
        );
    }
    fold(bytes)
}

#[inline(always)]
fn fold(bytes: &[u8]) -> u64 {
    let (lines, rest) = bytes.as_chunks::<128>();
    let mut folded = [0; 128];
    folded[..rest.len()].copy_from_slice(rest);
    let mut folded: [u64; 16] = bytemuck::cast(folded);
    for line in lines {
        let words: [u64; 16] = bytemuck::cast(*line);
        folded
            .iter_mut()
            .zip(words)
            .for_each(|(folded, word)| *folded ^= word);
    }
    u64::from_le(folded.into_iter().fold(0, |all, word| all ^ word))
}
