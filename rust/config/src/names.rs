//! Names that a scenario may write in more than one way.

use serde::{Deserialize, Serialize};
use toml::Value;

/// A name, written as text or as a whole number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Name(pub String);

impl TryFrom<Value> for Name {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value {
            Value::String(name) => Ok(Self(name)),
            Value::Integer(number) => Ok(Self(number.to_string())),
            other => Err(format!("must be a node's id, not {other}")),
        }
    }
}

/// A list of words, or one alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Words(pub Vec<String>);

impl TryFrom<Value> for Words {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let items = match &value {
            Value::Array(items) => items.clone(),
            Value::String(list) => list.split(',').map(|word| word.trim().into()).collect(),
            other => vec![other.clone()],
        };
        let words: Option<Vec<_>> =
            items.into_iter().map(|it| Some(Name::try_from(it).ok()?.0)).collect();
        let problem = || format!("must be a list of one name or more, not {value}");
        words.filter(|it| !it.is_empty()).map(Self).ok_or_else(problem)
    }
}
