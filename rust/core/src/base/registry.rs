//! A scheme with its type erased, as a registry lists it.

use super::needs::Needs;
use super::scheme::Scheme;

/// A setting that a scheme refused.
#[derive(Debug)]
pub struct BadSetting {
    /// The setting's name.
    pub key: String,
    /// What is wrong with the setting.
    pub problem: String,
}

/// A scheme in a registry. `F` builds the scheme for one node, and `T` holds the constants that
/// only this kind of scheme has.
#[derive(Clone)]
pub struct Entry<F, T> {
    /// [`Scheme::NAME`].
    pub name: &'static str,
    /// [`Scheme::ALIASES`].
    pub aliases: &'static [&'static str],
    /// [`Scheme::SUMMARY`].
    pub summary: &'static str,
    /// [`Scheme::SOURCE`].
    pub source: &'static str,
    /// [`Scheme::RULE`].
    pub rule: &'static str,
    /// [`Scheme::IS_AFTER_DESCRIPTION`].
    pub is_after_description: bool,
    /// [`Scheme::NEEDS`].
    pub needs: Needs,
    /// The scheme's settings as [`Default`] gives them.
    pub defaults: toml::Table,
    /// Checks settings, and gives what builds the scheme with them.
    pub configure: fn(toml::Table) -> Result<F, BadSetting>,
    /// The constants that only this kind of scheme has.
    pub terms: T,
}

impl<F, T> Entry<F, T> {
    /// The entry of the scheme `S`.
    pub fn new<S: Scheme>(terms: T, configure: fn(toml::Table) -> Result<F, BadSetting>) -> Self {
        let defaults = toml::Table::try_from(S::default()).unwrap_or_else(|error| {
            panic!("the settings of `{}` must be a struct with braces: {error}", S::NAME)
        });
        let (name, aliases, summary, source) = (S::NAME, S::ALIASES, S::SUMMARY, S::SOURCE);
        Self {
            name,
            aliases,
            summary,
            source,
            rule: S::RULE,
            is_after_description: S::IS_AFTER_DESCRIPTION,
            needs: S::NEEDS,
            defaults,
            configure,
            terms,
        }
    }

    /// Whether `name` is the scheme's name or one of its aliases.
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }
}

/// Reads a scheme from its settings. The error names the setting that the scheme refuses.
pub fn read_settings<S: Scheme>(settings: toml::Table) -> Result<S, BadSetting> {
    serde_path_to_error::deserialize(settings).map_err(|error| BadSetting {
        key: error.path().to_string(),
        problem: error.inner().message().to_owned(),
    })
}

/// The defaults of a built-in scheme whose settings are a section of the scenario.
pub fn section_defaults<S: serde::de::DeserializeOwned>(section: &str) -> S {
    static DEFAULTS: std::sync::LazyLock<toml::Table> = std::sync::LazyLock::new(|| {
        include_str!("../../../../ns3-scenarios/defaults.toml")
            .parse()
            .expect("the defaults are TOML")
    });
    DEFAULTS[section].clone().try_into().expect("the defaults have every setting")
}
