//! The keys that one feature has in one table of a scenario.

use vndn_core::keys::Key;

/// How often a section can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Once, as `[section]`.
    Table,
    /// Any number of times, as `[[section]]`.
    List,
    /// Once for each name that the user chooses, as `[section.NAME]`.
    Named,
    /// As `Named`, and it may have further keys, which their reader checks.
    Open,
}

/// Several features may each have keys in a section of the same name.
#[derive(Clone)]
pub struct Section {
    /// The section's name. It is empty for the keys at the top of a file.
    pub name: String,
    /// What the keys are for.
    pub meaning: String,
    /// How often the section can be written.
    pub shape: Shape,
    /// The keys.
    pub keys: Vec<Key>,
}

impl Section {
    /// Makes a section that is written once.
    pub fn new(name: &str, meaning: &str, keys: Vec<Key>) -> Self {
        Self { name: name.to_owned(), meaning: meaning.to_owned(), shape: Shape::Table, keys }
    }

    /// Sets [`shape`](Self::shape).
    pub fn shaped(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// The dotted name of a key in a section.
    pub fn join(section: &str, key: &str) -> String {
        if section.is_empty() { key.to_owned() } else { format!("{section}.{key}") }
    }
}
