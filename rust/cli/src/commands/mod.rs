//! A file for each subcommand.

pub mod policies;
pub mod replay;
pub mod run;
pub mod trace;
