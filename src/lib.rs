//! A fast, deterministic formula engine.

pub mod math;
