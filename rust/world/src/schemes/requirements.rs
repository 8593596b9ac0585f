//! Compares what a run provides with what its schemes require. No check here names a scheme.

use vndn_core::engine::Declaration;
use vndn_core::keys::Problem;
use vndn_core::strategy::Network;
use vndn_core::{Capabilities, Needs};

use super::Schemes;
use crate::scenario::Scenario;

impl Schemes {
    /// What the links, the network and the strategy provide.
    pub fn provided(&self, scenario: &Scenario) -> Capabilities {
        let (is_wired, is_live) =
            (scenario.is_wired(), scenario.mobility.live && !scenario.is_wired());
        let of_link = match scenario.find_technology() {
            Ok(technology) if !is_wired => Capabilities::RADIO | technology.provides,
            _ => Capabilities::TOPOLOGY | Capabilities::UNICAST,
        };
        let ignores_sizes =
            is_wired && scenario.application.is_empty() && self.strategy.terms.only_follows_routes;
        let others = [
            (Capabilities::REGIONS, scenario.has_regions()),
            (Capabilities::LIVE_TRAFFIC, is_live),
            (Capabilities::OWN_WORKLOAD, true),
            (Capabilities::KNOWN_FUTURE, !is_live),
            (
                Capabilities::KNOWN_PRODUCERS,
                scenario.network() != Network::Places || self.needs_nearest_vehicle(scenario),
            ),
            (
                Capabilities::EQUAL_STORES,
                scenario.group.values().all(|group| group.capacity.is_none()),
            ),
            (Capabilities::LOSSES, !is_wired || scenario.drops_data()),
            (Capabilities::PACKET_SIZES, !ignores_sizes),
            (
                Capabilities::AGGREGATION,
                self.strategies().any(|strategy| strategy.terms.aggregates),
            ),
            (Capabilities::BEACONS, self.needs().contains(Needs::NEIGHBOURS)),
        ];
        let held = others.into_iter().filter(|(_, holds)| *holds).map(|(capability, _)| capability);
        of_link | held.collect()
    }

    /// Whether vehicles produce under a strategy that does not find the nearest one itself.
    pub(crate) fn needs_nearest_vehicle(&self, scenario: &Scenario) -> bool {
        scenario.network() == Network::Places && !self.strategy.runs_on.contains(&Network::Places)
    }

    /// Refuses the first scheme that cannot run here.
    pub(crate) fn check(&self, network: Network, provided: Capabilities) -> Result<(), Problem> {
        for (key, declared) in self.declarations() {
            let network =
                if key == super::STATION_STRATEGY { Network::BaseStations } else { network };
            let (networks, lacking) = (networks_of(declared), declared.requires - provided);
            let needed = if network == Network::BaseStations && !networks.contains(&network) {
                "to run on vehicles; give it to `forwarding.strategy`".into()
            } else if !networks.contains(&network) {
                describe_networks(&networks)
            } else if !lacking.is_empty() {
                lacking.describe().to_owned()
            } else {
                continue;
            };
            // A user who has chosen only the policy does not know the name of its strategy.
            let policy = &self.store.policy;
            let is_policys =
                declared.kind == "strategy" && policy.terms.strategy == Some(declared.name);
            return Err(if is_policys {
                Problem::new(
                    &policy.key,
                    format!("`{}` is a protocol among nodes, and needs {needed}", policy.name),
                )
            } else {
                Problem::new(key, format!("`{}` needs {needed}", declared.name))
            });
        }
        Ok(())
    }
}

/// The kinds of scenario that a scheme works in. A strategy that finds an RSU finds a vehicle that
/// produces as well.
pub fn networks_of(declared: &Declaration) -> Vec<Network> {
    let finds_vehicles = declared.kind == "strategy" && declared.runs_on.contains(&Network::Road);
    let works = |network: &Network| {
        let unmet =
            if *network == Network::Wires { Capabilities::RADIO } else { Capabilities::TOPOLOGY };
        let is_declared =
            declared.runs_on.contains(network) || *network == Network::Places && finds_vehicles;
        is_declared && !declared.requires.contains(unmet)
    };
    Network::ALL.iter().chain([&Network::BaseStations]).copied().filter(works).collect()
}

/// In words that follow "needs".
pub fn describe_networks(networks: &[Network]) -> String {
    if networks == Network::WITH_RADIO {
        return "a radio; run it on a road, such as urban".into();
    }
    if networks == [Network::Road, Network::Places] {
        return "a road without regions, such as urban".into();
    }
    let describe = |network: &Network| match network {
        Network::Wires => "a wired topology, such as wired-tree",
        Network::Regions => "RSUs in regions, such as the preset regions",
        Network::Places => "a road whose vehicles produce, such as road-reports",
        Network::BaseStations => "base stations; give it to `cellular.strategy`",
        _ => "a road without regions whose RSUs produce, such as urban",
    };
    networks.iter().map(describe).collect::<Vec<_>>().join("; or ")
}
