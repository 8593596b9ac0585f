//! Warnings about a comparison as a whole.

use std::collections::{BTreeMap, BTreeSet};

use vndn_core::Needs;
use vndn_core::keys::Values;

use super::draft::Draft;
use crate::scenario::Scenario;
use crate::scenario::keys::UNREAD;
use crate::schemes::{Schemes, WITHOUT_RADIO};

/// The keys that are set, but have no effect in any run of a comparison. These get only a warning,
/// since one file may serve several comparisons.
#[derive(Default)]
pub struct IdleKeys {
    /// Each such key, with the reason.
    idle: Option<BTreeMap<String, String>>,
    /// The warnings of the single scenarios.
    warnings: BTreeSet<String>,
}

impl IdleKeys {
    /// Adds a finished draft to the comparison.
    pub fn add(&mut self, draft: &Draft, scenario: &Scenario) {
        let schemes = Schemes::of(scenario, draft.registry()).expect("the draft has been finished");
        let run = Values { tree: &scenario.tree(), provided: schemes.provided(scenario) };
        let why_idle = |key: &str| {
            let class = key.strip_prefix("python.").and_then(|rest| rest.split('.').next());
            let is_run =
                |name| scenario.python.values().any(|class| class.name.to_lowercase() == name);
            if class.is_some_and(|name| !is_run(name)) || draft.is_of_unchosen_scheme(key, &schemes)
            {
                return Some(format!("since {UNREAD}"));
            }
            draft.layers.why_idle(key, &run)
        };
        let of_first = || {
            draft.layers.own.keys().filter_map(|key| Some((key.clone(), why_idle(key)?))).collect()
        };
        self.idle.get_or_insert_with(of_first).retain(|key, _| why_idle(key).is_some());
        self.warnings.extend(likely_mistakes(scenario, &schemes).into_iter().flatten());
        self.warnings.extend(scenario.python.values().flat_map(|class| class.warnings.clone()));
    }

    /// Prints the warnings, and returns them to be stored.
    pub fn warn(self) -> Vec<String> {
        let idle = self.idle.into_iter().flatten();
        let idle = idle.map(|(key, reason)| format!("`{key}` has no effect, {reason}"));
        let all = self.warnings.into_iter().chain(idle);
        all.inspect(|warning| eprintln!("warning: {warning}")).collect()
    }
}

fn likely_mistakes(scenario: &Scenario, schemes: &Schemes) -> [Option<String>; 4] {
    let (cache, label) = (&scenario.cache, scenario.policy_label());
    let may_give_up =
        scenario.has_cells() && Values::find(&scenario.values, "workload.retries").is_some();
    let leaves_stations = scenario.has_cells()
        && scenario.cellular.policy.is_none()
        && schemes.store.needs().intersects(Needs::OF_A_RADIO);
    let displaced = cache.displaced_eviction.as_ref().filter(|_| cache.variant.is_none());
    [
        scenario.radio.warning(),
        may_give_up.then(|| "under `workload.retries`, a consumer may give up before its strategy turns to the base station; use `workload.deadline` alone".into()),
        leaves_stations.then(|| format!(
            "`{label}` needs a radio, so the base stations run `{WITHOUT_RADIO}` beside it; set `cellular.policy` to compare like with like"
        )),
        displaced.map(|own| format!(
            "`cache.eviction` takes the place of `{own}`, which is part of `{}`; its results are labelled `{label}`",
            cache.policy
        )),
    ]
}
