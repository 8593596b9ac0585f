//! Finds a scheme that a scenario names, and gives it its settings.

use std::ops::Deref;

use toml::Table;
use vndn_config::Section;
use vndn_core::engine::{Declaration, Entry, Recorder, Refusal};
use vndn_core::keys::{Problem, Values, insert};
use vndn_core::{Meter, Outline};
use vndn_inputs::unknown;

use crate::registry::check_metrics;
use crate::scenario::Scenario;

/// A scheme of the run. `F` builds it for one node.
#[derive(Clone)]
pub struct Chosen<F, T> {
    pub entry: Entry<F, T>,
    pub build: F,
    /// The key that has chosen it.
    pub key: String,
    /// It records nothing until [`Self::open_meter`].
    pub meter: Meter,
}

impl<F: Clone, T: Clone> Chosen<F, T> {
    pub(super) fn new(
        entry: &Entry<F, T>,
        key: &str,
        scenario: &Scenario,
        outline: &Outline,
    ) -> Result<Self, Problem> {
        check_metrics(entry).map_err(|text| Problem::new(key, text))?;
        let build = configure(entry, scenario, outline)?;
        Ok(Self { entry: entry.clone(), build, key: key.to_owned(), meter: Meter::default() })
    }

    /// The recorder lists the scheme's metrics from now on.
    pub fn open_meter(&mut self, recorder: &mut Recorder) {
        self.meter = recorder.meter(self.entry.metrics_prefix, &self.entry.metrics);
    }

    pub(super) fn declared(&self) -> (&str, &Declaration) {
        (&self.key, &self.entry)
    }
}

impl<F, T> Deref for Chosen<F, T> {
    type Target = Entry<F, T>;

    fn deref(&self) -> &Entry<F, T> {
        &self.entry
    }
}

/// Has the scheme read and check its keys.
pub(super) fn configure<F, T>(
    entry: &Entry<F, T>,
    scenario: &Scenario,
    outline: &Outline,
) -> Result<F, Problem> {
    let mut settings = Table::new();
    for key in &entry.keys {
        let set = Values::find(&scenario.values, &Section::join(&entry.section, &key.name));
        set.or(key.default.as_ref())
            .inspect(|&value| insert(&mut settings, &key.name, value.clone()));
    }
    (entry.configure)(settings, outline).map_err(|refusal| match refusal {
        Refusal::Unreadable(Problem { key, text }) => {
            vndn_config::reword(&Section::join(&entry.section, &key), &text)
        }
        Refusal::Contradictory(problem) => problem,
    })
}

/// `list` is the command that lists these schemes.
pub(super) fn find<'a, F, T>(
    entries: &'a [Entry<F, T>],
    name: &str,
    key: &str,
    [kind, list]: [&str; 2],
) -> Result<&'a Entry<F, T>, Problem> {
    entries.iter().find(|entry| entry.is_called(name)).ok_or_else(|| {
        let unknown = unknown(kind, name, entries.iter().map(|entry| entry.name));
        Problem::new(key, format!("{unknown} `vndn {list}` lists them all"))
    })
}
