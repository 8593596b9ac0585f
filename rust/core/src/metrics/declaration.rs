//! The declaration of a metric, from which tables, plots, marks and the manual follow.

use crate::base::Capabilities;

/// How the recorded values become one figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Mean,
    Sum,
    Count,
    PerRequest,
}

/// A figure of a run. Results call one of a scheme's own `SCHEME.NAME`.
///
/// A name that ends in `_s`, `_m`, `_g` or `_bytes` gives a plot its unit, and one that ends in
/// `_ratio` keeps the plot between 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metric {
    name: &'static str,
    pub(super) kind: Kind,
    /// [`Self::label`], if it is set.
    pub label: Option<&'static str>,
    /// [`Self::unit`], if it is set.
    pub unit: Option<&'static str>,
    /// [`Self::means`].
    pub meaning: &'static str,
    /// [`Self::higher_is_better`].
    pub is_best_high: bool,
    /// [`Self::over`], if it is set.
    pub over: Option<&'static str>,
    /// [`Self::may_exceed_1`].
    pub may_exceed_1: bool,
    /// [`Self::headline`].
    pub is_headline: bool,
    is_unprefixed: bool,
    pub(super) is_for_groups: bool,
    pub(super) requires: Capabilities,
}

impl Metric {
    /// A metric that is the mean of the values that all nodes record. It has no value if none is
    /// recorded.
    pub const fn mean(name: &'static str) -> Self {
        Self {
            name,
            kind: Kind::Mean,
            label: None,
            unit: None,
            meaning: "",
            is_best_high: false,
            over: None,
            may_exceed_1: false,
            is_headline: false,
            is_unprefixed: false,
            is_for_groups: true,
            requires: Capabilities::empty(),
        }
    }

    /// A metric that is the sum of the values that all nodes record.
    pub const fn sum(name: &'static str) -> Self {
        Self { kind: Kind::Sum, ..Self::mean(name) }
    }

    /// A sum that results give as a whole number.
    pub const fn count(name: &'static str) -> Self {
        Self { kind: Kind::Count, ..Self::mean(name) }
    }

    /// A sum that is divided by the workload's requests, up to 1.
    pub const fn per_request(name: &'static str) -> Self {
        Self { kind: Kind::PerRequest, ..Self::mean(name) }
    }

    /// Plots and papers' tables call the metric so. The unit is added.
    pub const fn label(self, label: &'static str) -> Self {
        Self { label: Some(label), ..self }
    }

    /// Sets the unit, where the name does not end in it.
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// `vndn metrics` gives this definition.
    pub const fn means(self, meaning: &'static str) -> Self {
        Self { meaning, ..self }
    }

    /// A ranking puts the highest value first.
    pub const fn higher_is_better(self) -> Self {
        Self { is_best_high: true, ..self }
    }

    /// The metric covers only successes, and the metric `share` is their share. Tables and plots
    /// mark it wherever that share differs.
    pub const fn over(self, share: &'static str) -> Self {
        Self { over: Some(share), ..self }
    }

    /// The metric has no upper bound, though its name ends in `_ratio`.
    pub const fn may_exceed_1(self) -> Self {
        Self { may_exceed_1: true, ..self }
    }

    /// `vndn run` compares schemes by this metric, as it does by all that have a prefix.
    pub const fn headline(self) -> Self {
        Self { is_headline: true, ..self }
    }

    /// Results call the metric by its name alone, and list it in every run of the program.
    pub const fn unprefixed(self) -> Self {
        Self { is_unprefixed: true, ..self }
    }

    /// A group has no value of this metric.
    pub const fn whole_network(self) -> Self {
        Self { is_for_groups: false, ..self }
    }

    /// A run on a wired topology has no value of this metric.
    pub const fn on_roads(self) -> Self {
        Self { requires: Capabilities::RADIO, ..self }
    }

    /// The name under which the metric is recorded.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether the metric is [`unprefixed`](Self::unprefixed).
    pub fn is_unprefixed(self) -> bool {
        self.is_unprefixed
    }

    /// The name that results have. `prefix` is the scheme's name, or empty.
    pub fn name_under(self, prefix: &str) -> String {
        self.sibling(prefix, self.name)
    }

    /// The name that results have for another metric of the same scheme.
    pub fn sibling(self, prefix: &str, name: &str) -> String {
        let is_bare = prefix.is_empty() || self.is_unprefixed;
        if is_bare { name.into() } else { format!("{prefix}.{name}") }
    }
}
