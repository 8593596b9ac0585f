//! A scheme with its type erased, as a registry lists it.

use std::sync::Arc;

use crate::base::{Capabilities, Needs};
use crate::keys::{Key, Problem, Table, insert};
use crate::metrics::Metric;
use crate::node::Network;
use crate::scheme::{Outline, Scheme};

/// What every kind of scheme declares. A field without a comment is the [`Scheme`]'s constant of
/// that name.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct Declaration {
    /// The first part of the scheme's keys, such as `policy`.
    pub kind: &'static str,
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub summary: &'static str,
    pub source: &'static str,
    pub rule: &'static str,
    pub is_after_description: bool,
    pub needs: Needs,
    /// [`Scheme::REQUIRES`], and what the needs imply.
    pub requires: Capabilities,
    /// The kinds of scenario that the scheme works in.
    pub runs_on: &'static [Network],
    /// The section that has the scheme's keys.
    pub section: String,
    pub keys: Vec<Key>,
    /// The metrics that the scheme records.
    pub metrics: Arc<[Metric]>,
    /// Results call those metrics `PREFIX.NAME`.
    pub metrics_prefix: &'static str,
}

impl Declaration {
    /// Declares a scheme that has only its name and its needs.
    pub fn new(kind: &'static str, name: &'static str, needs: Needs) -> Self {
        Self {
            kind,
            name,
            needs,
            requires: needs.requires(),
            runs_on: Network::ALL,
            section: format!("{kind}.{name}"),
            metrics_prefix: name,
            ..Self::default()
        }
    }

    /// The declaration of the scheme `S`.
    ///
    /// # Panics
    /// If `S` is no struct with named fields.
    pub fn of<S: Scheme>(
        kind: &'static str,
        runs_on: &'static [Network],
        metrics: &[Metric],
    ) -> Self {
        let defaults = Table::try_from(S::default()).unwrap_or_else(|error| {
            panic!("the settings of `{}` must be a struct with braces: {error}", S::NAME)
        });
        let fields = || defaults.iter().map(|(name, value)| Key::new(name, "", value)).collect();
        let bare = Self::new(kind, S::NAME, S::NEEDS);
        Self {
            aliases: S::ALIASES,
            summary: S::SUMMARY,
            source: S::SOURCE,
            rule: S::RULE,
            is_after_description: S::IS_AFTER_DESCRIPTION,
            requires: S::REQUIRES | bare.requires,
            runs_on,
            section: S::SECTION.map_or(bare.section, str::to_owned),
            keys: S::KEYS.map_or_else(fields, |keys| keys()),
            metrics: metrics.into(),
            ..bare
        }
    }

    /// Whether `name` is the scheme's name or one of its aliases.
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }

    /// Whether this dotted key is one of the scheme's.
    pub fn has_key(&self, key: &str) -> bool {
        let own = key.strip_prefix(&self.section).and_then(|rest| rest.strip_prefix('.'));
        own.is_some_and(|own| self.keys.iter().any(|key| key.name == own))
    }

    /// Whether the scheme has a [`Scheme::SECTION`].
    pub fn has_own_section(&self) -> bool {
        self.section != format!("{}.{}", self.kind, self.name)
    }
}

/// Why a scheme has refused its settings.
#[derive(Debug)]
pub enum Refusal {
    /// A value has the wrong type. The key is named within its section, and the text is serde's.
    Unreadable(Problem),
    /// The answer of [`Scheme::check`].
    Contradictory(Problem),
}

/// Checks a scheme's settings, and gives what builds the scheme with them.
pub type Configure<F> = Arc<dyn Fn(Table, &Outline) -> Result<F, Refusal> + Send + Sync>;

/// A scheme in a registry. `F` builds the scheme for one node, and `T` holds the constants that
/// only this kind of scheme has.
#[derive(Clone)]
pub struct Entry<F, T> {
    /// What every kind of scheme declares.
    pub declared: Declaration,
    /// The constants that only this kind of scheme has.
    pub terms: T,
    /// Makes `F` from the settings.
    pub configure: Configure<F>,
}

impl<F: 'static, T> Entry<F, T> {
    /// The entry of the scheme `S`.
    pub fn new<S: Scheme>(declared: Declaration, terms: T, factory: fn(S) -> F) -> Self {
        let configure = move |settings: Table, outline: &Outline| {
            let scheme: S = serde_path_to_error::deserialize(settings).map_err(|error| {
                let key = error.path().to_string();
                Refusal::Unreadable(Problem::new(&key, error.inner().message()))
            })?;
            scheme.check(outline).map_err(Refusal::Contradictory)?;
            Ok(factory(scheme))
        };
        Self { declared, terms, configure: Arc::new(configure) }
    }

    /// What builds the scheme with its default settings, and these in their place.
    ///
    /// # Panics
    /// If the scheme refuses them.
    pub fn with_settings(&self, changes: Table) -> F {
        let mut settings = Table::new();
        for key in &self.keys {
            key.default.iter().for_each(|value| insert(&mut settings, &key.name, value.clone()));
        }
        settings.extend(changes);
        (self.configure)(settings, &Outline::new(u32::MAX)).expect("the settings are valid")
    }
}

impl<F, T> std::ops::Deref for Entry<F, T> {
    type Target = Declaration;

    fn deref(&self) -> &Declaration {
        &self.declared
    }
}
