//! Secrets as memcheck's undefined bits. It follows them through every computation, and reports a
//! branch or an address that depends on one.

use std::{collections::BTreeMap, convert::Infallible, panic::Location, sync::Mutex};

use rand::{Rng, SeedableRng, TryCryptoRng, TryRng, rngs::StdRng};

use crate::heap;

unsafe extern "C" {
    // These two change only memcheck's records, whatever the address.
    safe fn make_undefined(bytes: *mut u8, len: usize);
    safe fn make_defined(bytes: *mut u8, len: usize);
    fn get_undefined_bits(bytes: *const u8, bits: *mut u8, len: usize) -> u32;
}

/// Whether any bit of these bytes is undefined. Outside memcheck, none is.
pub fn is_secret(address: *const u8, len: usize) -> bool {
    (0..len).step_by(64).any(|start| {
        let (part, mut bits) = (address.wrapping_add(start), [0; 64]);
        // SAFETY: at most 64 bytes are written to `bits`, and `part` is not dereferenced.
        unsafe { get_undefined_bits(part, bits.as_mut_ptr(), (len - start).min(64)) };
        bits != [0; 64]
    })
}

/// Whether each of `values` has an undefined bit.
pub fn are_secret<T>(values: &[T]) -> bool {
    let is_secret = |value| is_secret(std::ptr::from_ref::<T>(value).cast(), size_of::<T>());
    values.iter().all(is_secret)
}

/// `word`, defined.
pub fn defined(mut word: u64) -> u64 {
    make_defined((&raw mut word).cast(), 8);
    word
}

/// A generator whose every output bit is undefined.
pub struct SecretRng(StdRng);

impl SecretRng {
    pub fn new() -> Self {
        Self(StdRng::seed_from_u64(1))
    }
}

impl TryRng for SecretRng {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        self.try_next_u64().map(|word| word as u32)
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        let mut bytes = [0; 8];
        self.fill_bytes(&mut bytes);
        Ok(u64::from_le_bytes(bytes))
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.fill_bytes(bytes);
        make_undefined(bytes.as_mut_ptr(), bytes.len());
        Ok(())
    }
}

impl TryCryptoRng for SecretRng {}

/// For each place that declassifies, how many values it was given and how many were secret.
pub static PLACES: Mutex<BTreeMap<&Location, (usize, usize)>> = Mutex::new(BTreeMap::new());

/// The library's hook.
pub fn declassify(place: &'static Location<'static>, address: *mut u8, len: usize) {
    let mut places = PLACES.lock().unwrap();
    let (values, secrets) = places.entry(place).or_default();
    *values += 1;
    *secrets += usize::from(is_secret(address, len));
    // SAFETY: the library passes the address and the size of a live value.
    unsafe { heap::PUBLISHED.add_secret_words(address, len) };
    make_defined(address, len);
}
