//! A file for each subcommand.

pub mod benchmark;
pub mod bounds;
pub mod capacity;
pub mod channel;
pub mod claims;
mod comparison;
pub mod doctor;
pub mod explain;
pub mod init;
pub mod new;
pub mod reference;
pub mod replay;
pub mod report;
pub mod run;
pub mod schemes;
pub mod sweep;
pub mod trace;
