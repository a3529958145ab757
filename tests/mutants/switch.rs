//! The run-time switches of a mutated copy of the crate. `run.py` adds this file to that copy.

use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::{env, format, fs::OpenOptions, io::Write};

/// For each site, 0 until it is first reached, then 1 more than its variant.
static SITES: [AtomicU8; 1 << 14] = [const { AtomicU8::new(0) }; 1 << 14];

/// The variant that runs at `site`, where 0 is the original.
#[inline]
pub fn variant(site: usize) -> u8 {
    match SITES[site].load(Relaxed) {
        0 => first_visit(site),
        known => known - 1,
    }
}

/// Reads `MUTANT=site:variant`, and appends `site` to the file `MUTANT_LOG`.
#[cold]
fn first_visit(site: usize) -> u8 {
    if let Some(path) = env::var_os("MUTANT_LOG") {
        let log = OpenOptions::new().append(true).open(path);
        _ = log.and_then(|mut log| log.write_all(format!("{site}\n").as_bytes()));
    }
    let chosen = env::var("MUTANT").unwrap_or_default();
    let variant = chosen.strip_prefix(&format!("{site}:"));
    let variant = variant.map_or(0, |variant| variant.parse().unwrap());
    SITES[site].store(variant + 1, Relaxed);
    variant
}
