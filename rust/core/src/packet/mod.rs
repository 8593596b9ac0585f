//! Names, Interests, Data and messages, with the fields that travel beside them.

mod fields;
mod hop;
mod message;
mod name;
mod ndn;
mod path;
mod payload;

pub use self::{fields::*, hop::*, message::*, name::*, ndn::*, path::*, payload::*};
