//! Readers of users' files. Not a stable interface.
#![allow(missing_docs)]

pub mod error_table;
pub mod files;
pub mod polygons;
pub mod requests;
pub mod scratch;
pub mod sites;
pub mod sumo;
pub mod topology;
pub mod trace;

pub use vndn_text as text;
pub use vndn_text::{Error, Result, catch_panic, end_run, nearest, unknown};
