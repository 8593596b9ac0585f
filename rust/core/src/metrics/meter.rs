//! How a scheme records its own metrics.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::declaration::Metric;
use super::mean::Mean;

/// What all meters of a run write to.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    pub is_warming_up: Cell<bool>,
    /// The group of the node that is handling an event.
    pub group: Cell<Option<usize>>,
    /// For each metric: the samples of the whole network, and then those of each group.
    pub samples: RefCell<Vec<Vec<Mean>>>,
}

#[derive(Debug)]
pub(super) struct Account {
    pub scheme: &'static str,
    /// Each with its place in the ledger.
    pub metrics: Vec<(Metric, usize)>,
    pub ledger: Rc<Ledger>,
}

/// Records the `METRICS` that a scheme has declared. What is recorded during the warm-up is left
/// out. Outside a run, as in a policy's unit test, a meter records nothing.
#[derive(Clone, Debug, Default)]
pub struct Meter(pub(super) Option<Rc<Account>>);

impl Meter {
    /// Adds a value to a metric.
    ///
    /// # Panics
    /// If the scheme has no such metric, or the value is not finite.
    pub fn record(&self, metric: &str, value: f64) {
        self.record_quotient(metric, value, 1.0);
    }

    /// Adds to a [mean](Metric::mean) that is the sum of all parts over the sum of all wholes.
    ///
    /// # Panics
    /// As [`Self::record`].
    pub fn record_quotient(&self, metric: &str, part: f64, whole: f64) {
        let Some(Account { scheme, metrics, ledger }) = self.0.as_deref() else { return };
        let Some(&(_, place)) = metrics.iter().find(|(it, _)| it.name() == metric) else {
            panic!("`{scheme}` records `{metric}`; add that to its metrics")
        };
        assert!((part + whole).is_finite(), "`{scheme}` records {part} as `{metric}`");
        if !ledger.is_warming_up.get() {
            let samples = &mut ledger.samples.borrow_mut()[place];
            samples[0].add_quotient(part, whole);
            if let Some(group) = ledger.group.get() {
                samples[group + 1].add_quotient(part, whole);
            }
        }
    }
}
