//! Arithmetic that gives the same bits on every machine.

pub mod elementary;
mod level;
pub mod library;

pub use level::Level;
