//! Replays a request log at the stores that scenarios describe.

use vndn_core::strategy::Role;
use vndn_core::{Needs, Time};
use vndn_demand::replay::Store;
pub use vndn_demand::replay::{Outcome, Totals};
use vndn_inputs::Result;
use vndn_inputs::requests::RequestLog;

use crate::registry::Registry;
use crate::scenario::Scenario;
use crate::schemes::Schemes;

/// Each scenario gets one store. `report` is told the time and the outcome of each request at the first.
pub fn replay(
    log: &mut RequestLog,
    scenarios: &[Scenario],
    registry: &Registry,
    seed: u64,
    report: impl FnMut(Time, Outcome) -> Result<()>,
) -> Result<Vec<Totals>> {
    let all: Vec<Schemes> =
        scenarios.iter().map(|it| Schemes::of(it, registry)).collect::<Result<_>>()?;
    let looks_ahead = all.iter().any(|schemes| schemes.store.needs().intersects(Needs::TRUTH));
    let stores = |truth| {
        let store = |(scenario, mut schemes): (&Scenario, Schemes)| {
            schemes.truth = Some(std::sync::Arc::clone(&truth));
            let (store, clock) = (&schemes.store, scenario.clock(0.0));
            let cache = schemes.cache(store, seed, (0, Role::Wired), clock);
            Store::new(
                cache,
                schemes.admission(store, seed, (1, Role::Wired)),
                store.needs(),
                clock,
            )
        };
        scenarios.iter().zip(all).map(store).collect()
    };
    vndn_demand::replay::replay(log, looks_ahead, stores, report)
}
