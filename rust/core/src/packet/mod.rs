//! Names, Interests, Data and messages, with the fields that travel beside them.

pub mod fields;
pub mod hop;
pub mod message;
pub mod name;
pub mod ndn;
pub mod path;
pub mod payload;
pub mod wire;
