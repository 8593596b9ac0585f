//! On wires: each Interest follows the FIB, and Data the PIT.

use crate::prelude::*;

#[derive(Default, Serialize, Deserialize)]
pub struct Config {}

impl Scheme for Config {
    const NAME: &str = "shortest-path";
    const SUMMARY: &str = "on wires, the fewest hops to the producer";
    const SOURCE: &str = "as in Icarus";
}

impl StrategyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::Wires];
    const ONLY_FOLLOWS_ROUTES: bool = true;

    fn build(&self, _: NodeInfo) -> impl Strategy + 'static {
        ShortestPath
    }
}

/// The strategy needs no nonces, because routes have no loops.
struct ShortestPath;

impl Strategy for ShortestPath {
    fn on_interest(&mut self, _: &Interest, _: Envelope, _: &mut Node) -> bool {
        true
    }

    fn on_own_interest(&mut self, _: &Interest, _: &mut Node) {}

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        let joins = pending.for_anyone && !pending.for_ingress;
        if !joins && let Some(next) = node.route(interest.name.content) {
            node.send_interest(Hop::Wire(next), interest);
        }
    }

    fn table_entries(&self) -> usize {
        0
    }
}
