//! Arithmetic that gives the same bits on every machine.

pub mod elementary;
mod level;

pub use level::Level;
