//! What every strategy, application and consistency method must do, on a road that loses and reorders frames.

use std::fmt::{self, Display, Formatter};

use rand::seq::IndexedRandom;
use rand::{Rng as _, SeedableRng};
use vndn_core::application::Nodes;
use vndn_core::engine::Rng;
use vndn_core::strategy::Network;
use vndn_core::{Needs, Packet, Time};

use vndn_world::Registry;

use crate::allocator::weigh;
use crate::road::{Frame, Road, Track};

const VEHICLES: usize = 10;
const REQUESTS_PER_S: u32 = 20;
/// Requests come for this long, and then the road must fall silent.
const BUSY_S: u32 = 150;
const QUIET_S: u32 = 20;
const SLACK_BYTES: usize = 4096;
/// What one counted entry may weigh.
const ENTRY_BYTES: usize = 256;

/// Runs the conformance suites on every scheme that was added to `registry`, or on the built-in
/// ones if none was.
///
/// # Panics
/// With the rule that a scheme has broken.
pub fn check_conformance(registry: &Registry) {
    let is_due = |name: &str| registry.added().is_empty() || registry.added().contains(&name);
    vndn_policies::conformance::check(registry.admissions(), registry.evictions(), is_due);
    let usual = Case { registry, network: Network::Road, kind: Kind::Strategy, name: "" };
    let cases = |kind, name, networks: &[Network]| -> Vec<Case> {
        networks
            .iter()
            .filter(|_| is_due(name))
            .map(|&network| Case { network, kind, name, ..usual })
            .collect()
    };
    for it in registry.strategies() {
        cases(Kind::Strategy, it.name, it.runs_on).iter().for_each(check_strategy);
    }
    // These two meet a strategy's work only through the packets, so one road and wires will do.
    let first_two = |runs_on: &[Network], needs: Needs| -> Vec<Network> {
        let on_road = runs_on.iter().find(|&&it| it != Network::Wires);
        let on_wires = runs_on
            .iter()
            .find(|&&it| it == Network::Wires && !needs.intersects(Needs::OF_A_RADIO));
        on_road.into_iter().chain(on_wires).copied().collect()
    };
    for it in registry.applications().iter().skip(1) {
        let on_stations = it.terms.nodes == Nodes::BaseStations;
        let mut networks =
            if on_stations { it.runs_on.to_vec() } else { first_two(it.runs_on, it.needs) };
        networks.retain(|&network| match it.terms.nodes {
            Nodes::All => true,
            Nodes::BaseStations => network == Network::Regions,
            nodes => (nodes == Nodes::Routers) == (network == Network::Wires),
        });
        cases(Kind::Application, it.name, &networks).iter().for_each(check_application);
    }
    for it in registry.consistency_methods() {
        cases(Kind::Consistency, it.name, &first_two(it.runs_on, it.needs))
            .iter()
            .for_each(check_consistency);
    }
}

/// In the order of `Stack::table_entries`.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Strategy,
    Application,
    Consistency,
}

/// One scheme on one kind of network.
#[derive(Clone, Copy)]
struct Case<'a> {
    registry: &'a Registry,
    network: Network,
    kind: Kind,
    name: &'a str,
}

impl Display for Case<'_> {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "`{}` on {:?}", self.name, self.network)
    }
}

fn check_application(about: &Case) {
    let (mut road, sizes) = drive(about, BUSY_S);
    let figures = road.figures();
    assert!(figures["chunks_delivered"] > 0.0, "beside {about}, the workload got nothing");
    let [mut first, mut second] = [(); 2].map(|()| drive(about, BUSY_S / 15).0);
    assert_eq!(
        first.figures(),
        second.figures(),
        "{about} does not repeat its metrics for one seed"
    );
    check_bounded_and_repeatable(about, road, &sizes);
}

fn check_consistency(about: &Case) {
    let (mut road, sizes) = drive(about, BUSY_S);
    let (with, without) =
        (road.metrics(), drive(&Case { name: "none", ..*about }, BUSY_S).0.metrics());
    assert!(with.count("chunks_delivered") > 0, "under {about}, nothing was delivered");
    assert!(
        with.get("stale_ratio") < without.get("stale_ratio"),
        "{about} keeps nothing up to date: the share of stale Data is {:?}, and {:?} without it",
        with.get("stale_ratio"),
        without.get("stale_ratio")
    );
    check_bounded_and_repeatable(about, road, &sizes);
}

fn check_strategy(about: &Case) {
    let (mut road, sizes) = drive(about, BUSY_S);
    let is_traffic = |packet: &Packet| !matches!(packet, Packet::Message(_));
    let last = road
        .log
        .iter()
        .rfind(|frame| is_traffic(&frame.packet))
        .map_or(0.0, |frame| frame.at.secs());
    assert!(
        last < f64::from(BUSY_S + QUIET_S / 2),
        "{about} loops: packets are still sent at {last} s, long after the last request"
    );

    let metrics = road.metrics();
    assert!(metrics.count("chunks_delivered") > 0, "{about} delivered nothing");
    assert_eq!(
        metrics.get("stale_ratio"),
        Some(0.0),
        "{about} delivered stale Data under `residual`"
    );

    check_bounded_and_repeatable(about, road, &sizes);
}

fn check_bounded_and_repeatable(about: &Case, road: Road, sizes: &[usize]) {
    let [.., earlier, later] = [0, 1, 2].map(|third| {
        sizes
            .chunks(sizes.len() / 3)
            .nth(third)
            .and_then(|it| it.iter().max().copied())
            .unwrap_or(0)
    });
    let allowed = earlier + earlier / 5 + (REQUESTS_PER_S * BUSY_S / 30) as usize;
    assert!(
        later <= allowed,
        "{about} has a table without a bound: a node's entries grew from {earlier} to {later} under a steady load"
    );

    let short = drive(about, BUSY_S / 5).0;
    let is_early = |frame: &&Frame| frame.at.secs() < f64::from(BUSY_S / 5);
    assert!(
        short.log.iter().take_while(is_early).eq(road.log.iter().take_while(is_early)),
        "{about} does not repeat itself for one seed; does it go through a HashMap?"
    );

    let [fewer, more] = [&short, &road].map(|it| {
        it.network
            .world
            .nodes
            .iter()
            .map(|node| node.table_entries()[about.kind as usize])
            .sum::<usize>()
    });
    let counted = ENTRY_BYTES * more.saturating_sub(fewer);
    // A bounded table may double once more, while five times the requests give a leak four times the bytes.
    let [earlier, later] = [short, road].map(|it| bytes_of(about.kind, it));
    assert!(
        later <= 2 * earlier + counted + SLACK_BYTES,
        "{about} has a table without a bound, which `table_entries` leaves out: under a steady load, \
         the nodes' memory grew from {earlier} to {later} bytes"
    );
    if later == 0 {
        eprintln!("{about}: its memory was not measured; see `vndn::testing::CountingAllocator`");
    }
}

fn bytes_of(kind: Kind, road: Road) -> usize {
    road.network
        .world
        .nodes
        .into_iter()
        .map(|node| node.into_schemes().map(weigh)[kind as usize])
        .sum()
}

/// Also gives the most entries that any node has, each second.
fn drive(about: &Case, busy_s: u32) -> (Road, Vec<usize>) {
    let Case { registry, network, name, .. } = *about;
    let mut rng = Rng::seed_from_u64(1);
    let mut settings = vec![
        "cache.policy=cee",
        "cache.capacity=5",
        "content.freshness=[0.05,5]",
        "workload.retries=2",
    ];
    settings.extend(match network {
        Network::Wires => &["wired.topology=tree", "wired.tree_depth=2"][..],
        Network::Regions => {
            &["rsu=[{x=100,y=1000,region=1},{x=500,y=1000,region=2}]", "regions.slot=2"]
        }
        Network::Places => &["content.provider=nearest-vehicle"],
        Network::BaseStations => {
            &["forwarding.strategy=hybrid", "cellular.replaces_rsu=true", "cellular.capacity=5"]
        }
        _ => &["rsu=[{x=0,y=1000}]"],
    });
    let chosen = match about.kind {
        Kind::Strategy if network == Network::BaseStations => format!("cellular.strategy={name}"),
        Kind::Strategy => format!("forwarding.strategy={name}"),
        Kind::Application => format!("application.{name}=true"),
        Kind::Consistency => format!("consistency.method={name}"),
    };
    if registry.strategies().iter().any(|it| it.name == name && it.has_key("cluster.table_size")) {
        settings.push("cluster.table_size=100");
    }
    if about.kind == Kind::Consistency {
        settings.extend([
            "cache.expiry=ignore",
            "content.versions=random",
            "content.freshness=[5,20]",
            "cache.capacity=100",
            "consistency.push_memory=20",
        ]);
    }
    settings.push(&chosen);
    // Vehicles go to and fro, so that each third of the run is like the last. Two leave early.
    let track = |vehicle: usize| {
        let legs = if vehicle + 2 < VEHICLES { 8 } else { 1 };
        let ends_m = [(); 2].map(|()| rng.random_range(0.0..700.0));
        (0..=legs).map(|leg| (f64::from(leg * BUSY_S / 6), ends_m[leg as usize % 2])).collect()
    };
    let tracks: Vec<Track> =
        (0..VEHICLES).map(track).filter(|_| network != Network::Wires).collect();
    let mut road = Road::with_tracks(registry, &tracks, &settings);
    (road.loss, road.jitter) = (0.2, Time::from_millis(3));
    // A consistency method may keep something for each content of the catalog.
    let names = if about.kind == Kind::Consistency { 100 } else { u32::MAX };
    let mut sizes = Vec::new();
    for request in 1..=busy_s * REQUESTS_PER_S {
        road.run_until(f64::from(request) / f64::from(REQUESTS_PER_S));
        // Some names recur, and most are new, so that a table by name has to forget.
        let content =
            if rng.random_bool(0.3) { rng.random_range(1..=5) } else { 5 + request % names };
        let asker = *road.consumers().choose(&mut rng).expect("most vehicles stay");
        road.ask(asker, content);
        if request % REQUESTS_PER_S == 0 {
            sizes.extend(
                road.network
                    .world
                    .nodes
                    .iter()
                    .map(|node| node.table_entries()[about.kind as usize])
                    .max(),
            );
        }
    }
    road.run_until(f64::from(busy_s + QUIET_S));
    (road, sizes)
}
