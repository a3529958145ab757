//! Key and proof files.
