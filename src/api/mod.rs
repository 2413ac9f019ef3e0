//! The safe Rust interface.

mod cache;
mod columns;
mod context;
mod definitions;
mod executable;
mod functions;
mod kernel;
mod names;
mod options;
mod program;
mod report;
mod variables;
mod workspace;

pub(crate) use crate::runtime::shielded;
pub use columns::{Input, Output, RowError};
pub use context::{Context, Interrupter};
pub use executable::Tier;
pub use kernel::Kernel;
pub use names::Names;
pub use program::Program;
pub(crate) use report::Report;
