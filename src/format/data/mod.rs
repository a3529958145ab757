//! Matrix and vector files.
