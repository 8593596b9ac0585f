//! Readers of users' files. Not a stable interface.
#![allow(missing_docs)]

mod error;
pub mod error_table;
pub mod files;
pub mod polygons;
pub mod requests;
pub mod scratch;
pub mod sites;
pub mod sumo;
pub mod text;
pub mod topology;
pub mod trace;

pub use error::{Error, Result, catch_panic, end_run, nearest, unknown};
