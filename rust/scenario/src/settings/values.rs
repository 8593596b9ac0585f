//! Values that a scenario may write in more than one way.

use serde::{Deserialize, Serialize};
use toml::Value;
use vndn_inputs::trace;

/// `[low, high]`, or one number for both.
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

/// The FreshnessPeriod in seconds; `None` is written `"never"`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub struct Freshness(pub Option<Range>);

impl TryFrom<Value> for Freshness {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value.as_str() {
            Some("never") => Ok(Self(None)),
            Some(_) => Err(format!("must be seconds, [low, high] or \"never\", not {value}")),
            None => Range::try_from(value).map(|range| Self(Some(range))),
        }
    }
}

impl From<Freshness> for Value {
    fn from(freshness: Freshness) -> Self {
        freshness.0.map_or("never".into(), |Range(low, high)| vec![low, high].into())
    }
}

/// `workload.consumers`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum Consumers {
    Count(u32),
    /// As many as are ever on the road at once.
    All,
}

impl Consumers {
    pub fn or_all(self, all: u32) -> u32 {
        if let Self::Count(count) = self { count } else { all }
    }
}

impl TryFrom<Value> for Consumers {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value.as_integer().and_then(|it| it.try_into().ok()) {
            Some(count) => Ok(Self::Count(count)),
            None if value.as_str() == Some("all") => Ok(Self::All),
            None => Err(format!("must be a whole number from 1, or \"all\", not {value}")),
        }
    }
}

impl From<Consumers> for Value {
    fn from(consumers: Consumers) -> Self {
        if let Consumers::Count(count) = consumers { count.into() } else { "all".into() }
    }
}

/// A node's id or label in a topology file, written as text or as a whole number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct NodeName(pub String);

impl TryFrom<Value> for NodeName {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value {
            Value::String(name) => Ok(Self(name)),
            Value::Integer(number) => Ok(Self(number.to_string())),
            other => Err(format!("must be a node's id, not {other}")),
        }
    }
}

/// `mobility.begin`: seconds, or a date or a time, as text or in TOML's own form.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value")]
pub struct Begin(String);

impl Begin {
    pub fn parsed(&self) -> trace::Begin {
        self.0.parse().expect("it was checked when it was read")
    }
}

impl TryFrom<Value> for Begin {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        text.parse::<trace::Begin>().map(|_| Self(text))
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
            items.into_iter().map(|it| Some(NodeName::try_from(it).ok()?.0)).collect();
        let problem = || format!("must be a list of one name or more, not {value}");
        words.filter(|it| !it.is_empty()).map(Self).ok_or_else(problem)
    }
}
