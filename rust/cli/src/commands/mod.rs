//! A file for each subcommand.

pub mod benchmark;
pub mod doctor;
pub mod init;
pub mod policies;
pub mod replay;
pub mod report;
pub mod run;
pub mod sweep;
pub mod trace;
