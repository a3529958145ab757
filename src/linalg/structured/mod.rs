//! Structured operators.
