//! The schemes that a program knows by name.

use std::sync::{Arc, LazyLock};

use vndn_core::application::{self, ApplicationEntry, ApplicationScheme};
use vndn_core::consistency::{self, ConsistencyEntry, ConsistencyScheme};
use vndn_core::engine::{Declaration, Entry};
use vndn_core::strategy::{self, StrategyEntry, StrategyScheme};
use vndn_host::Host;
use vndn_host::process::ChildHost;
use vndn_policies::registry::{self, AdmissionEntry, EvictionEntry};
use vndn_policies::{AdmissionScheme, EvictionScheme};

/// The keys under `application.NAME` that are not the application's own settings.
pub(crate) const PLACING_KEYS: [&str; 4] = ["nodes", "share", "class", "access_category"];

/// The first parts of keys that no scheme's section can have.
const RESERVED: [&str; 8] =
    ["application", "eviction", "group", "policy", "preset", "python", "strategy", "variant"];

/// The schemes that a program knows by name: the built-in ones, and any that are added.
#[derive(Clone)]
pub struct Registry(Arc<Lists>);

#[derive(Clone)]
struct Lists {
    admissions: Vec<AdmissionEntry>,
    evictions: Vec<EvictionEntry>,
    strategies: Vec<StrategyEntry>,
    consistency_methods: Vec<ConsistencyEntry>,
    applications: Vec<ApplicationEntry>,
    added: Vec<&'static str>,
    fingerprint: String,
    python: Arc<dyn Host>,
}

impl Registry {
    /// The built-in schemes, for a crate to add its own to. `source_digest` must change with that
    /// crate's source, as `env!("VNDN_SOURCE_DIGEST")` does after `vndn_build::program()`.
    pub fn new(source_digest: &str) -> Self {
        let mut registry = Self::built_in();
        Arc::make_mut(&mut registry.0).fingerprint += &format!("+{source_digest}");
        registry
    }

    /// Adds an admission policy.
    ///
    /// # Panics
    /// If its name is taken, or has more than a to z, digits, `-` and `_`. So do the next four.
    pub fn with_admission<S: AdmissionScheme>(self) -> Self {
        self.with(registry::admission::<S>(), |lists| &mut lists.admissions)
    }

    /// Adds an eviction policy.
    pub fn with_eviction<S: EvictionScheme>(self) -> Self {
        self.with(registry::eviction::<S>(), |lists| &mut lists.evictions)
    }

    /// Adds a forwarding strategy.
    pub fn with_strategy<S: StrategyScheme>(self) -> Self {
        self.with(strategy::entry::<S>(), |lists| &mut lists.strategies)
    }

    /// Adds a consistency method.
    pub fn with_consistency<S: ConsistencyScheme>(self) -> Self {
        let is_taken = ["none", "method"].contains(&S::NAME);
        assert!(!is_taken, "a consistency method cannot be called `{}`", S::NAME);
        self.with(consistency::entry::<S>(), |lists| &mut lists.consistency_methods)
    }

    /// Adds an application. Its name is its prefix too.
    pub fn with_application<S: ApplicationScheme>(self) -> Self {
        let entry = application::entry::<S>();
        check_application(&entry).unwrap_or_else(|problem| panic!("{problem}"));
        self.with(entry, |lists| &mut lists.applications)
    }

    fn with<F, T>(
        mut self,
        entry: Entry<F, T>,
        list: fn(&mut Lists) -> &mut Vec<Entry<F, T>>,
    ) -> Self {
        let lists = Arc::make_mut(&mut self.0);
        lists.added.push(entry.name);
        add(list(lists), entry);
        self
    }
}

#[doc(hidden)]
impl Registry {
    /// Starts a Python whose package has the same built-in schemes.
    pub const CHILD_HOST: ChildHost = ChildHost { fingerprint: env!("VNDN_FINGERPRINT") };

    pub fn built_in() -> Self {
        fn checked<F, T>(entries: Vec<Entry<F, T>>) -> Vec<Entry<F, T>> {
            let mut list = Vec::new();
            entries.into_iter().for_each(|entry| add(&mut list, entry));
            list
        }
        static BUILT_IN: LazyLock<Registry> = LazyLock::new(|| {
            Registry(Arc::new(Lists {
                admissions: checked(vndn_policies::admissions()),
                evictions: checked(vndn_policies::evictions()),
                strategies: checked(vndn_strategies::all()),
                consistency_methods: checked(vndn_policies::consistency_methods()),
                applications: checked(vndn_applications::all()),
                added: Vec::new(),
                fingerprint: Registry::CHILD_HOST.fingerprint.to_owned(),
                python: Arc::new(Registry::CHILD_HOST),
            }))
        });
        BUILT_IN.clone()
    }

    /// Sets the host, for a process that is Python itself.
    pub fn with_python(mut self, host: Arc<dyn Host>) -> Self {
        Arc::make_mut(&mut self.0).python = host;
        self
    }

    pub(crate) fn python(&self) -> Arc<dyn Host> {
        self.0.python.clone()
    }

    pub fn admissions(&self) -> &[AdmissionEntry] {
        &self.0.admissions
    }

    pub fn evictions(&self) -> &[EvictionEntry] {
        &self.0.evictions
    }

    pub fn strategies(&self) -> &[StrategyEntry] {
        &self.0.strategies
    }

    pub fn consistency_methods(&self) -> &[ConsistencyEntry] {
        &self.0.consistency_methods
    }

    /// The first serves the catalog, and runs on every node.
    pub fn applications(&self) -> &[ApplicationEntry] {
        &self.0.applications
    }

    /// What each scheme of any kind has declared.
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        fn of<F, T>(list: &[Entry<F, T>]) -> impl Iterator<Item = &Declaration> {
            list.iter().map(|entry| &entry.declared)
        }
        (of(self.admissions()).chain(of(self.evictions())).chain(of(self.strategies())))
            .chain(of(self.consistency_methods()))
            .chain(of(self.applications()))
    }

    /// The names of those that are not built in.
    pub fn added(&self) -> &[&'static str] {
        &self.0.added
    }

    /// A digest of all the source that a result depends on.
    pub fn fingerprint(&self) -> &str {
        &self.0.fingerprint
    }
}

fn add<F, T>(list: &mut Vec<Entry<F, T>>, entry: Entry<F, T>) {
    for name in [entry.name].iter().chain(entry.aliases) {
        assert!(is_plain(name), "`{name}`: a scheme's name has only a to z, digits, - and _");
        assert!(!list.iter().any(|other| other.is_called(name)), "two schemes are called `{name}`");
    }
    assert!(
        !entry.has_own_section()
            || is_plain(&entry.section) && !RESERVED.contains(&&*entry.section),
        "`{}`: a section's name has only a to z, digits, - and _, and is none of {RESERVED:?}",
        entry.section
    );
    check_metrics(&entry).unwrap_or_else(|problem| panic!("{problem}"));
    list.push(entry);
}

fn is_plain(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|it| matches!(it, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_'))
}

/// Refuses metrics whose names cannot stand in results.
pub(crate) fn check_metrics(
    Declaration { kind, name, metrics, .. }: &Declaration,
) -> Result<(), String> {
    let is_double = |name| metrics.iter().filter(|other| other.name() == name).count() > 1;
    let mut names = metrics.iter().map(|metric| metric.name());
    names.find(|&name| !is_plain(name) || is_double(name)).map_or(Ok(()), |metric| {
        Err(format!(
            "the {kind} `{name}`: the metric `{metric}` needs a name of its own, of a to z, digits, - and _"
        ))
    })
}

/// Refuses an application whose name cannot be a prefix, or that takes a key which all have.
pub(crate) fn check_application(entry: &ApplicationEntry) -> Result<(), String> {
    let name = entry.name;
    let problem = if ["vndn", "localhost", "localhop"].contains(&name) {
        "that prefix is taken; rename it".to_owned()
    } else if !is_plain(name) || name.len() > 64 {
        "its name has up to 64 of a to z, digits, - and _".to_owned()
    } else if let Some(key) = entry.keys.iter().find(|key| PLACING_KEYS.contains(&&*key.name)) {
        format!("every application has the key `{}`; rename its setting", key.name)
    } else {
        return Ok(());
    };
    Err(format!("the application `{name}`: {problem}"))
}
