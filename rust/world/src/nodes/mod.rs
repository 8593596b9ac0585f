//! How nodes differ from ideal ones and from each other, with the keys for that.

pub mod groups;
pub mod position_error;
pub mod processing;
