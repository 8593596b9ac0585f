//! How a feature declares its scenario keys: once, with their defaults, ranges and meanings.
//!
//! `vndn init`, `vndn keys`, the errors for bad values and the warnings about unused keys all come
//! from these declarations. See [`keys!`](crate::keys!).

mod bounded;
mod declare;
mod fraction;
mod key;
mod problem;
mod values;

pub use toml::{Table, Value};

pub use self::fraction::Fraction;
pub use self::key::{Condition, Form, Key};
pub use self::problem::{MAX_SECONDS, Problem, require, within};
pub use self::values::{Range, Values, insert};
