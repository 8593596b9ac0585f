//! From defaults, presets, files and flags to a scenario that has been checked.

mod check;
mod draft;
mod idle;
mod implied;
mod presets;
mod schema;

pub use vndn_config::{STACK, Setting, Source};

pub use self::draft::Draft;
pub use self::idle::IdleKeys;
pub use self::implied::{files, implied_values};
pub use self::presets::{PRESETS, STUDIES, preset};
pub use self::schema::schema;
pub use crate::schemes::{POLICY, STRATEGY};
