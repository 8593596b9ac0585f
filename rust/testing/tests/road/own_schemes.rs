//! A user's scheme of each kind can do all that a built-in one does. The figures are counted by
//! hand: vehicle 2 reaches the RSU only through vehicle 1.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use vndn_core::application::{Application, ApplicationScheme, Host, Nodes};
use vndn_core::consistency::{CacheNode, Consistency, ConsistencyScheme};
use vndn_core::keys::Key;
use vndn_core::strategy::{Network, Node, NodeInfo, Pending, Strategy, StrategyScheme, Wrapper};
use vndn_core::{
    Admission, Arrival, Eviction, Interest, Meter, Metric, Name, Needs, Scheme, Slot, Time,
};
use vndn_policies::{AdmissionScheme, EvictionScheme, Site, Truth};
use vndn_strategies::{flooding, roadside::station};
use vndn_world::{RadioTotals, Registry};

use crate::support::{Road, convoy};

macro_rules! scheme {
    ($type:ident, $name:literal $(, $constant:item)*) => {
        impl Scheme for $type {
            const NAME: &str = $name;
            const SUMMARY: &str = "a test";
            const SOURCE: &str = "a test";
            $($constant)*
        }
    };
}

vndn_core::keys! {
    struct Top {
        /// How many of the most popular contents are cached.
        contents: u32 = 1 => within(1, 10);
    }
}
scheme!(
    Top,
    "top",
    const NEEDS: Needs = Needs::TRUE_POPULARITY;,
    const SECTION: Option<&str> = Some("top");,
    const KEYS: Option<fn() -> Vec<Key>> = Some(Self::keys);
);

struct KeepsTop(u32, Arc<dyn Truth>, Meter);

impl AdmissionScheme for Top {
    const METRICS: &[Metric] = &[Metric::mean("kept_ratio")];

    fn build(&self, site: Site) -> impl Admission + 'static {
        KeepsTop(self.contents, site.truth(), site.meter())
    }
}

impl Admission for KeepsTop {
    fn on_data(&mut self, data: &Arrival) -> f64 {
        let Self(last, truth, meter) = self;
        let popularity = |name: Name| truth.popularity(name.content, data.now);
        let kept = f64::from(popularity(data.name) >= popularity(Name::new(*last, 0)));
        meter.record("kept_ratio", kept);
        kept
    }
}

/// Reads the truth, and does not say so.
#[derive(Default, Serialize, Deserialize)]
struct Cheat {}
scheme!(Cheat, "cheat");

impl AdmissionScheme for Cheat {
    fn build(&self, site: Site) -> impl Admission + 'static {
        KeepsTop(1, site.truth(), site.meter())
    }
}

#[derive(Default, Serialize, Deserialize)]
struct Newest {}
scheme!(Newest, "newest");

struct EvictsNewest(Slot, Meter);

impl EvictionScheme for Newest {
    const METRICS: &[Metric] = &[Metric::count("inserts")];

    fn build(&self, site: Site) -> impl Eviction + 'static {
        EvictsNewest(0, site.meter())
    }
}

impl Eviction for EvictsNewest {
    fn after_insert(&mut self, slot: Slot, _: &Arrival) {
        self.0 = slot;
        self.1.record("inserts", 1.0);
    }

    fn before_remove(&mut self, _: Slot) {}

    fn victim(&mut self, _: Time) -> Slot {
        self.0
    }
}

/// Counts the misses of a built-in strategy, and drops those for content 9.
struct Picky<S>(S);

impl<S: Strategy> Wrapper for Picky<S> {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.0
    }

    fn entries(&self) -> usize {
        self.0.table_entries()
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        node.record("misses", 1.0);
        if interest.name.content.0 != 9 {
            self.0.after_miss(interest, pending, node);
        }
    }
}

#[derive(Default, Serialize, Deserialize)]
struct PickyFlooding {
    #[serde(flatten)]
    inner: flooding::Config,
}
scheme!(PickyFlooding, "picky");

impl StrategyScheme for PickyFlooding {
    const METRICS: &[Metric] = &[Metric::count("misses")];

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        Picky(self.inner.build(info))
    }
}

#[derive(Default, Serialize, Deserialize)]
struct PickyStation {
    #[serde(flatten)]
    inner: station::Config,
}
scheme!(PickyStation, "picky-station");

impl StrategyScheme for PickyStation {
    const RUNS_ON: &[Network] = &[Network::BaseStations];
    const METRICS: &[Metric] = &[Metric::count("misses")];

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        Picky(self.inner.build(info))
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Answers {}
scheme!(Answers, "answers");

impl ConsistencyScheme for Answers {
    const METRICS: &[Metric] = &[Metric::sum("produced")];

    fn build(&self, _: NodeInfo) -> impl Consistency + 'static {
        self.clone()
    }
}

impl Consistency for Answers {
    fn after_produce(&mut self, _: Name, node: &mut CacheNode) {
        node.record("produced", 1.0);
    }

    fn table_entries(&self) -> usize {
        0
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Census {}
scheme!(Census, "census");

impl ApplicationScheme for Census {
    const NODES: Nodes = Nodes::Vehicles;
    const METRICS: &[Metric] = &[Metric::count("nodes")];

    fn build(&self, _: NodeInfo) -> impl Application + 'static {
        self.clone()
    }
}

impl Application for Census {
    fn on_end(&mut self, host: &mut Host) {
        host.record("nodes", 1.0);
    }

    fn table_entries(&self) -> usize {
        0
    }
}

fn registry() -> Registry {
    Registry::built_in()
        .with_admission::<Top>()
        .with_admission::<Cheat>()
        .with_eviction::<Newest>()
        .with_strategy::<PickyFlooding>()
        .with_strategy::<PickyStation>()
        .with_consistency::<Answers>()
        .with_application::<Census>()
}

fn road(settings: &[&str]) -> Road {
    Road::new(&registry(), &[200.0, 400.0], settings)
}

#[test]
fn every_kind_records_metrics_of_its_own() {
    let mut road = road(&[
        "cache.policy=top",
        "cache.eviction=newest",
        "forwarding.strategy=picky",
        "consistency.method=answers",
        "cache.expiry=ignore",
        "application.census={}",
    ]);
    for content in 1..=4 {
        road.fetch(2, content);
    }
    let figures = road.figures();
    let expected = [
        ("top.kept_ratio", 0.25),
        ("newest.inserts", 2.0),
        ("picky.misses", 8.0),
        ("answers.produced", 4.0),
        ("census.nodes", 2.0),
    ];
    assert_eq!(expected.map(|(name, _)| (name, figures[name])), expected);
}

#[test]
fn a_scheme_has_a_section_of_its_own() {
    let mut road = road(&["cache.policy=top", "top.contents=2"]);
    let holders = [2, 3].map(|content| {
        road.fetch(2, content);
        road.holders(content)
    });
    assert_eq!(holders, [vec![1, 2], vec![]]);
}

#[test]
#[should_panic(expected = "`top.contents`")]
fn the_range_of_its_key_holds() {
    road(&["cache.policy=top", "top.contents=11"]);
}

#[test]
fn the_outcome_names_each_scheme_that_reads_the_truth() {
    let readers = |setting| {
        road(&[setting]).network.world.outcome(RadioTotals::default()).unwrap().reads_truth
    };
    assert_eq!(readers("cache.policy=top"), ["top"]);
    assert!(readers("cache.policy=cee").is_empty());
}

#[test]
#[should_panic(expected = "add Needs::TRUE_POPULARITY")]
fn the_truth_is_kept_from_a_scheme_that_has_not_declared_it() {
    road(&["cache.policy=cheat"]);
}

#[test]
fn a_wrapper_changes_one_trigger_of_a_built_in_strategy() {
    let stories = |strategy| {
        let mut road = road(&[strategy]);
        [road.fetch(2, 1), road.fetch(2, 9)]
    };
    let [usual, _] = stories("forwarding.strategy=flooding");
    assert!(usual.contains("data 1>*"), "{usual}");
    assert_eq!(stories("forwarding.strategy=picky"), [usual, String::new()]);
}

#[test]
fn a_strategy_and_an_application_run_on_a_base_station() {
    let settings = [
        "forwarding.strategy=hybrid",
        "strategy.hybrid.nearby=false",
        "cellular.stations=[[0,1000]]",
        "cellular.replaces_rsu=true",
        "cellular.strategy=picky-station",
        "application.census.nodes=base-stations",
        "workload.retries=0",
    ];
    let mut road = Road::with_tracks(&registry(), &convoy(&[200.0, 400.0]), &settings);
    road.run_until(1.0);
    road.fetch(2, 1);
    road.fetch(2, 9);
    let figures = road.figures();
    let found = ["picky-station.misses", "census.nodes", "chunks_delivered"].map(|it| figures[it]);
    assert_eq!(found, [2.0, 1.0, 1.0]);
}
