//! The values of a scenario, as a key's declaration sees them.

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use crate::base::Capabilities;

/// All keys of a scenario, and what its run provides.
pub struct Values<'a> {
    /// The keys, section by section.
    pub tree: &'a Table,
    /// What the run provides.
    pub provided: Capabilities,
}

impl<'a> Values<'a> {
    /// The value of a dotted key in `tree`.
    pub fn find(tree: &'a Table, key: &str) -> Option<&'a Value> {
        match key.split_once('.') {
            Some((section, rest)) => Self::find(tree.get(section)?.as_table()?, rest),
            None => tree.get(key),
        }
    }

    /// The value of a dotted key.
    pub fn get(&self, key: &str) -> Option<&'a Value> {
        Self::find(self.tree, key)
    }

    /// Whether the key has a value other than `false`, 0 or an empty list.
    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some_and(|value| match value {
            Value::Boolean(is_on) => *is_on,
            Value::Integer(number) => *number != 0,
            Value::Float(number) => *number != 0.0,
            Value::Array(items) => !items.is_empty(),
            _ => true,
        })
    }

    /// Whether the key's value is this word.
    pub fn is(&self, key: &str, word: &str) -> bool {
        self.get(key).and_then(Value::as_str) == Some(word)
    }

    /// The value of a key that has a default.
    ///
    /// # Panics
    /// If the key has no value.
    pub fn of(&self, key: &str) -> Value {
        self.get(key).unwrap_or_else(|| panic!("`{key}` has no default")).clone()
    }

    /// Whether the run provides all of these.
    pub fn provides(&self, capabilities: Capabilities) -> bool {
        self.provided.contains(capabilities)
    }
}

/// Sets a dotted key in `tree`.
#[doc(hidden)]
pub fn insert(tree: &mut Table, key: &str, value: Value) {
    match key.split_once('.') {
        Some((section, rest)) => {
            if let Value::Table(inner) = tree.entry(section).or_insert(Table::new().into()) {
                insert(inner, rest, value);
            }
        }
        // An empty section only says that it is there.
        None if value.as_table().is_some_and(Table::is_empty) && tree.contains_key(key) => {}
        None => drop(tree.insert(key.to_owned(), value)),
    }
}

/// A setting that is written as `[low, high]`, or as one number for both.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Range(pub f64, pub f64);

impl TryFrom<Value> for Range {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let number = |value: &Value| value.as_float().or(value.as_integer().map(|it| it as f64));
        let ends = match value.as_array().map(Vec::as_slice) {
            Some([low, high]) => number(low).zip(number(high)),
            _ => number(&value).zip(number(&value)),
        };
        match ends {
            Some((low, high)) if low > high => Err(format!("is reversed; write [{high}, {low}]")),
            Some((low, high)) => Ok(Self(low, high)),
            None => Err(format!("must be a number or a range [low, high], not {value}")),
        }
    }
}
