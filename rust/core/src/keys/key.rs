//! The declaration of one key.

use std::sync::Arc;

use serde::Serialize;
use toml::Value;

use super::problem::{Problem, require, within};
use super::values::Values;
use crate::base::Capabilities;

/// How a key's value is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Form {
    /// Words are taken in any case.
    #[default]
    Plain,
    /// Text stays as it is written.
    Verbatim,
    /// The value is a path from the folder of the file that sets it.
    Path,
    /// The value is such a path, and results are named by the file's digest.
    File,
}

/// A case in which a key has no effect.
#[derive(Clone)]
pub struct Condition {
    /// Whether this is the case.
    pub holds: Arc<dyn Fn(&Values) -> bool + Send + Sync>,
    /// The words that follow "has no effect".
    pub reason: String,
    /// Whether a user who sets the key is refused. If not, the user is warned.
    pub is_refused: bool,
}

/// A scenario key.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Key {
    /// The key's name within its section.
    pub name: String,
    /// What the key does.
    pub meaning: String,
    /// `None` for a key that has no value unless it is set.
    pub default: Option<Value>,
    /// [`Self::example`].
    pub example: Option<Value>,
    /// [`Self::label`].
    pub label: Option<&'static str>,
    /// How the value is read.
    pub form: Form,
    /// [`Self::or_word`].
    pub word: Option<&'static str>,
    /// [`Self::within`].
    pub range: Option<[f64; 2]>,
    /// [`Self::among`].
    pub choices: &'static [u32],
    /// [`Self::outlasts_presets`].
    pub outlasts_presets: bool,
    /// [`Self::displaces`].
    pub displaces: Option<&'static str>,
    /// [`Self::requires`].
    pub requires: Capabilities,
    /// The cases in which the key has no effect.
    pub conditions: Vec<Condition>,
    /// [`Self::implied`].
    pub implied: Option<fn(&Values) -> Value>,
    parts: Option<Vec<Key>>,
}

/// What the key is.
impl Key {
    /// Makes a key that takes any value of its type.
    pub fn new(name: &str, meaning: &str, default: &impl Serialize) -> Self {
        Self {
            name: name.to_owned(),
            meaning: meaning.trim().to_owned(),
            default: Value::try_from(default).ok(),
            ..Self::default()
        }
    }

    /// The key has no default, and listings show this TOML value.
    ///
    /// # Panics
    /// If the text is no TOML value.
    pub fn example(self, toml: &str) -> Self {
        Self { default: None, example: Some(toml.parse().expect("an example is TOML")), ..self }
    }

    /// A plot's axis has this label.
    pub fn label(self, label: &'static str) -> Self {
        Self { label: Some(label), ..self }
    }

    /// Captions give this value where the key is not set.
    pub fn implied(self, value: fn(&Values) -> Value) -> Self {
        Self { implied: Some(value), ..self }
    }

    /// Sets how the value is read.
    pub fn form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    /// This word stands for itself. It is not read as a path, and it never unsets the key.
    pub fn or_word(self, word: &'static str) -> Self {
        Self { word: Some(word), ..self }
    }

    /// A preset that is stacked later does not replace the user's value.
    pub fn outlasts_presets(self) -> Self {
        Self { outlasts_presets: true, ..self }
    }

    /// A user who sets this key unsets a preset's value of `other`.
    pub fn displaces(self, other: &'static str) -> Self {
        Self { displaces: Some(other), ..self }
    }

    /// The field is a table with these keys.
    pub fn table(self, keys: Vec<Self>) -> Self {
        Self { parts: Some(keys), ..self }
    }

    /// The field is no key, since the program works it out.
    pub fn derived(self) -> Self {
        self.table(Vec::new())
    }

    /// The keys that a user can set in this field.
    pub fn into_leaves(mut self) -> Vec<Self> {
        let Some(parts) = self.parts.take() else { return vec![self] };
        let nested = |part: Self| Self { name: format!("{}.{}", self.name, part.name), ..part };
        parts.into_iter().map(nested).collect()
    }

    /// Whether the key takes a whole number.
    pub fn is_count(&self) -> bool {
        self.default.as_ref().or(self.example.as_ref()).is_some_and(Value::is_integer)
    }
}

/// Which values the key takes.
impl Key {
    /// Each number in the value must lie between these two.
    pub fn within(self, low: impl Into<f64>, high: impl Into<f64>) -> Self {
        Self { range: Some([low.into(), high.into()]), ..self }
    }

    /// The value must be one of these numbers.
    pub fn among(self, choices: &'static [u32]) -> Self {
        Self { choices, ..self }
    }

    /// Any value but the default is refused in a run that lacks these.
    pub fn requires(self, requires: Capabilities) -> Self {
        Self { requires, ..self }
    }

    /// Refuses a number that the key does not take. `name` is the key's whole name.
    pub fn check(&self, name: &str, value: &Value) -> Result<(), Problem> {
        let number = match value {
            Value::Array(items) => return items.iter().try_for_each(|it| self.check(name, it)),
            Value::Integer(number) => *number as f64,
            Value::Float(number) => *number,
            _ => return Ok(()),
        };
        let choices = self.choices;
        let is_choice = choices.is_empty() || choices.iter().any(|&it| f64::from(it) == number);
        require(is_choice, name, format!("`{name}` must be one of {choices:?}, not {number}"))?;
        self.range.map_or(Ok(()), |[low, high]| within(name, number, low, high))
    }
}

/// When the key has no effect. That is most likely a misunderstanding, so the user is told.
impl Key {
    /// The key is refused where `holds`. The reason follows "has no effect".
    pub fn unused_if(
        self,
        holds: impl Fn(&Values) -> bool + Send + Sync + 'static,
        reason: &str,
    ) -> Self {
        self.with(Condition { holds: Arc::new(holds), reason: reason.into(), is_refused: true })
    }

    /// The key gets a warning if `holds` in every run of a comparison. The reason follows "since".
    pub fn idle_if(
        self,
        holds: impl Fn(&Values) -> bool + Send + Sync + 'static,
        reason: &str,
    ) -> Self {
        let reason = format!("since {reason}");
        self.with(Condition { holds: Arc::new(holds), reason, is_refused: false })
    }

    /// The key gets such a warning in runs that lack these.
    pub fn idle_without(self, needed: Capabilities, reason: &str) -> Self {
        self.idle_if(move |run| !run.provides(needed), reason)
    }

    /// Takes back the warnings that all keys of the struct have.
    pub fn never_idle(mut self) -> Self {
        self.conditions.retain(|condition| condition.is_refused);
        self
    }

    /// The key is refused unless `other` is set.
    pub fn only_with(self, other: &'static str) -> Self {
        self.unused_if(move |run| !run.has(other), &format!("without `{other}`"))
    }

    /// The key is refused if `other` is set.
    pub fn not_beside(self, other: &'static str) -> Self {
        self.unused_if(move |run| run.has(other), &format!("beside `{other}`"))
    }

    /// The key is refused unless `other` is one of these words.
    pub fn only_under(self, other: &'static str, words: &'static [&str]) -> Self {
        let is_another = move |run: &Values| !words.iter().any(|word| run.is(other, word));
        self.unused_if(is_another, &format!("under this `{other}`"))
    }

    /// The key is refused on a wired topology.
    pub fn on_roads(self) -> Self {
        self.unused_if(|run| !run.provides(Capabilities::RADIO), "on a wired topology")
    }

    fn with(mut self, condition: Condition) -> Self {
        self.conditions.push(condition);
        self
    }
}
