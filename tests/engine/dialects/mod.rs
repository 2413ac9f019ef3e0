//! What the cases cannot say about each dialect: the host's interface, tiers, messages and limits.

mod blitz;
mod blitz_programs;
mod cnc;
mod comparison;
mod fusion;
mod fusion_programs;
mod obse;
mod obse_programs;
mod ptc;
mod ptc_programs;
mod standard_programs;
