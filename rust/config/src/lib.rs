//! Lays defaults, presets, files and flags over one another, and remembers where each value was
//! written. It knows no feature: a [`Schema`] lists the keys that the features have declared.
//! Not a stable interface.
#![allow(missing_docs)]

mod layers;
mod names;
pub mod reference;
mod schema;
mod section;
mod source;
mod spelling;
mod template;
mod typed;
mod variants;

pub use self::layers::{Flat, Layers, Presets, STACK};
pub use self::names::{Name, Words};
pub use self::schema::Schema;
pub use self::section::{Section, Shape};
pub use self::source::{Setting, Source};
pub use self::template::{describe_range, template};
pub use self::typed::{deserialize, reword};
pub use self::variants::Variant;
