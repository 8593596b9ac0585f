use std::sync::Arc;

use vndn_core::engine::Protocol;
use vndn_core::{Admission, Eviction, Needs};

pub use crate::admission::all as admissions;
pub use crate::eviction::all as evictions;
use crate::{AdmissionScheme, EvictionScheme, Scheme, Site};

/// Builds one node's policy from settings that have been checked.
pub type Factory<P> = Arc<dyn Fn(Site) -> Box<P> + Send + Sync>;

/// A setting that a scheme refused.
#[derive(Debug)]
pub struct BadSetting {
    pub key: String,
    pub problem: String,
}

pub struct Entry<P: ?Sized> {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub summary: &'static str,
    pub source: &'static str,
    pub needs: Needs,
    /// These three are an admission policy's.
    pub eviction: Option<&'static str>,
    pub protocol: Option<Protocol>,
    pub is_unlimited: bool,
    pub defaults: toml::Table,
    pub configure: fn(toml::Table) -> Result<Factory<P>, BadSetting>,
}

impl<P: ?Sized> Entry<P> {
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.aliases.contains(&name)
    }

    fn new<S: Scheme>(configure: fn(toml::Table) -> Result<Factory<P>, BadSetting>) -> Self {
        let defaults = toml::Table::try_from(S::default()).unwrap_or_else(|error| {
            panic!("the settings of `{}` must be a struct with braces: {error}", S::NAME)
        });
        let (name, aliases, summary, source) = (S::NAME, S::ALIASES, S::SUMMARY, S::SOURCE);
        let (needs, eviction, protocol, is_unlimited) = (S::NEEDS, None, None, false);
        Self {
            name,
            aliases,
            summary,
            source,
            needs,
            eviction,
            protocol,
            is_unlimited,
            defaults,
            configure,
        }
    }
}

pub fn admission<S: AdmissionScheme>() -> Entry<dyn Admission> {
    let entry = Entry::new::<S>(|settings| {
        let scheme: S = read(settings)?;
        Ok(Arc::new(move |site| Box::new(scheme.build(site)) as Box<dyn Admission>))
    });
    Entry {
        eviction: Some(S::EVICTION),
        protocol: S::PROTOCOL,
        is_unlimited: S::IS_UNLIMITED,
        ..entry
    }
}

pub fn eviction<S: EvictionScheme>() -> Entry<dyn Eviction> {
    Entry::new::<S>(|settings| {
        let scheme: S = read(settings)?;
        Ok(Arc::new(move |site| Box::new(scheme.build(site)) as Box<dyn Eviction>))
    })
}

fn read<S: Scheme>(settings: toml::Table) -> Result<S, BadSetting> {
    serde_path_to_error::deserialize(settings).map_err(|error| BadSetting {
        key: error.path().to_string(),
        problem: error.inner().message().to_owned(),
    })
}

/// Declares each module and registers its `Config`, or the types listed after it.
macro_rules! register {
    ($kind:ident as $policy:ident: $($module:ident $(::{$($config:ident),+})?,)+) => {
        $(mod $module;)+

        #[doc(hidden)]
        pub fn all() -> Vec<$crate::registry::Entry<dyn vndn_core::$policy>> {
            let files = [$($crate::registry::register!(@file $kind $module $($($config)+)?),)+];
            files.into_iter().flatten().collect()
        }
    };
    (@file $kind:ident $module:ident) => { $crate::registry::register!(@file $kind $module Config) };
    (@file $kind:ident $module:ident $($config:ident)+) => {
        vec![$($crate::registry::$kind::<$module::$config>(),)+]
    };
}
pub(crate) use register;
