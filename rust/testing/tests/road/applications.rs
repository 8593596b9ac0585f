//! Applications on the test road, whose radio reaches 289 m and takes 1 ms a frame.

use serde::{Deserialize, Serialize};
use vndn_core::application::{Application, ApplicationScheme, Host, Metric, NodeInfo, Timer};
use vndn_core::strategy::Network;
use vndn_core::{ContentId, Data, Name, Packet, Scheme, Time};
use vndn_testing::{Road, convoy};
use vndn_world::Registry;

/// At 6 s, and then every `every` seconds, node `asker` asks node `server` for one name.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Script<const SECOND: bool> {
    asker: u32,
    server: u32,
    every: f64,
    /// The server answers this much later. Below 0, it publishes once, at 1 s.
    delay: f64,
    /// In place of its own name, it asks for this content of the catalog.
    content: u32,
    forgets: bool,
}

impl<const SECOND: bool> Default for Script<SECOND> {
    fn default() -> Self {
        Self { asker: 2, server: 0, every: 100.0, delay: 0.0, content: 0, forgets: false }
    }
}

impl<const SECOND: bool> Scheme for Script<SECOND> {
    const NAME: &str = if SECOND { "b" } else { "a" };
    const SUMMARY: &str = "";
    const SOURCE: &str = "";
}

impl<const SECOND: bool> ApplicationScheme for Script<SECOND> {
    const METRICS: &[Metric] =
        &[Metric::sum("got"), Metric::sum("produced"), Metric::mean("byte"), Metric::mean("at_s")];

    fn build(&self, _: NodeInfo) -> impl Application + 'static {
        Actor { script: *self, wanted: None }
    }
}

struct Actor<const SECOND: bool> {
    script: Script<SECOND>,
    wanted: Option<Name>,
}

impl<const SECOND: bool> Actor<SECOND> {
    fn data(name: Name, host: &mut Host) -> Data {
        host.data(name, &[if SECOND { 20 } else { 10 }, 0], Some(Time::from_secs(10.0)))
    }
}

impl<const SECOND: bool> Application for Actor<SECOND> {
    fn on_enter(&mut self, host: &mut Host) {
        if host.id() == self.script.asker {
            host.wake_at(host.now() + Time::from_secs(6.0), Timer::Other(0));
        }
        if host.id() == self.script.server && self.script.delay < 0.0 {
            host.wake_at(Time::from_secs(1.0), Timer::Data(host.name(7, 0)));
        }
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        if let Timer::Data(name) = timer {
            let data = Self::data(name, host);
            return host.publish(data);
        }
        let name = if self.script.content > 0 {
            Name::new(self.script.content, 0)
        } else {
            host.name(7, 0)
        };
        self.wanted = Some(name).filter(|_| !self.script.forgets);
        host.ask(name);
        host.wake_at(host.now() + Time::from_secs(self.script.every), timer);
    }

    fn waits_for(&self, name: Name) -> bool {
        self.wanted == Some(name)
    }

    fn on_data(&mut self, data: &Data, host: &mut Host) {
        self.wanted = None;
        host.record("got", 1.0);
        host.record("byte", host.payload(data)[0].into());
        host.record("at_s", host.now().secs());
    }

    fn serves(&self, _: Name, host: &Host) -> bool {
        host.id() == self.script.server && self.script.delay >= 0.0
    }

    fn produce(&mut self, name: Name, host: &mut Host) -> Option<Data> {
        host.record("produced", 1.0);
        if self.script.delay > 0.0 {
            host.wake_at(host.now() + Time::from_secs(self.script.delay), Timer::Data(name));
            return None;
        }
        Some(Self::data(name, host))
    }

    fn table_entries(&self) -> usize {
        0
    }
}

/// Takes the workload's requests, and completes each at once.
#[derive(Default, Serialize, Deserialize)]
struct Instant {}

impl Scheme for Instant {
    const NAME: &str = "instant";
    const SUMMARY: &str = "";
    const SOURCE: &str = "";
}

impl ApplicationScheme for Instant {
    const TAKES_REQUESTS: bool = true;

    fn build(&self, _: NodeInfo) -> impl Application + 'static {
        Self {}
    }
}

impl Application for Instant {
    fn on_request(&mut self, content: ContentId, host: &mut Host) {
        host.record_request();
        host.record_end(content, host.now(), None);
    }

    fn table_entries(&self) -> usize {
        0
    }
}

fn registry() -> Registry {
    Registry::new("")
        .with_application::<Script<false>>()
        .with_application::<Script<true>>()
        .with_application::<Instant>()
}

/// The RSU reaches vehicle 2 only over vehicle 1.
fn line(settings: &[&str]) -> Road {
    Road::new(&registry(), &[200.0, 400.0], settings)
}

fn figures<const COUNT: usize>(mut road: Road, until_s: f64, names: [&str; COUNT]) -> [f64; COUNT] {
    road.run_until(until_s);
    let all = road.figures();
    names.map(|name| all.get(name).copied().unwrap_or(f64::NAN))
}

#[test]
fn two_applications_share_a_node_and_each_gets_its_own_payload() {
    let road = line(&["application.a=true", "application.b=true"]);
    assert_eq!(
        figures(road, 7.0, ["a.got", "a.byte", "b.got", "b.byte", "requests"]),
        [1.0, 10.0, 1.0, 20.0, 0.0]
    );
}

#[test]
fn a_store_answers_with_the_payload_while_it_is_fresh() {
    // At 6, 10, 14 and 18 s. The first copy is fresh until 16 s.
    let road = line(&["application.a.every=4"]);
    assert_eq!(figures(road, 19.0, ["a.got", "a.produced", "a.byte"]), [4.0, 2.0, 10.0]);
}

#[test]
fn a_vehicle_answers_a_producer_and_itself() {
    for (asker, server) in [(0, 2), (1, 1)] {
        let road = line(&[&format!("application.a={{asker={asker},server={server}}}")]);
        assert_eq!(figures(road, 7.0, ["a.got"]), [1.0]);
    }
}

#[test]
fn a_late_answer_arrives_only_within_the_interests_lifetime() {
    let [got, at_s] = figures(line(&["application.a.delay=0.5"]), 9.0, ["a.got", "a.at_s"]);
    assert!(got == 1.0 && (6.5..6.65).contains(&at_s), "{got} at {at_s}");
    assert_eq!(figures(line(&["application.a.delay=1.5"]), 9.0, ["a.got"]), [0.0]);
}

#[test]
fn published_data_answers_until_it_expires() {
    // It is fresh from 1 to 11 s, and asked for at 6, 9 and 12 s.
    let road = line(&["application.a={delay=-1,every=3}", "cache.policy=none"]);
    assert_eq!(figures(road, 14.0, ["a.got", "a.produced"]), [2.0, 0.0]);
}

#[test]
fn an_application_and_the_workload_may_wait_for_one_chunk_of_the_catalog() {
    let mut road = line(&["application.a.content=3"]);
    road.run_until(6.0);
    road.ask(2, 3);
    assert_eq!(figures(road, 7.0, ["a.got", "a.byte", "chunks_delivered"]), [1.0, 0.0, 1.0]);
}

#[test]
fn it_reaches_a_producer_under_every_strategy_and_breaks_no_policy() {
    let registry = registry();
    for strategy in registry.strategies().iter().filter(|it| it.runs_on.contains(&Network::Road)) {
        let chosen = format!("forwarding.strategy={}", strategy.name);
        // A base station would take the numbers of the vehicles.
        let settings = [
            "application.a.every=11",
            "application.b={asker=0,server=2}",
            "cellular.enabled=false",
        ];
        let road = line(&[&settings[..], &[&chosen]].concat());
        let [got] = figures(road, 40.0, ["a.got"]);
        assert!(got >= 3.0, "{}: {got} of 4", strategy.name);
    }
    let admissions =
        registry.admissions().iter().filter(|it| it.terms.strategy.is_none() && it.name != "cl4m");
    let evictions = registry.evictions().iter().map(|it| format!("cee+{}", it.name));
    for policy in admissions.map(|it| it.name.to_owned()).chain(evictions) {
        let road = line(&[
            "application.a=true",
            "application.b=true",
            "cache.capacity=1",
            &format!("cache.policy={policy}"),
        ]);
        assert_eq!(figures(road, 8.0, ["a.got", "b.got"]), [1.0, 1.0], "{policy}");
    }
}

#[test]
fn a_vehicle_that_answers_draws_none_of_the_workloads_interests() {
    let mut road = line(&[
        "application.a={asker=2,server=1,every=1}",
        "forwarding.strategy=adaptive",
        "cache.policy=none",
    ]);
    road.run_until(20.0);
    road.ask(2, 3);
    let [got, delivered] = figures(road, 20.5, ["a.got", "chunks_delivered"]);
    assert!(got >= 10.0 && delivered == 1.0, "{got} and {delivered}");
}

#[test]
fn an_application_may_take_the_workloads_requests() {
    let mut road = line(&["application.instant=true"]);
    assert_eq!(road.fetch(2, 3), "");
    assert_eq!(
        figures(road, 6.0, ["requests", "completion_ratio", "delay_mean_s"]),
        [1.0, 1.0, 0.0]
    );
}

#[test]
#[should_panic(expected = "its `waits_for` denies it")]
fn asking_without_waiting_is_an_error() {
    line(&["application.a.forgets=true"]).run_until(7.0);
}

#[test]
#[should_panic(expected = "`a` loops at 6 s")]
fn a_loop_that_takes_no_time_is_an_error() {
    line(&["application.a={every=0,asker=0}"]).run_until(7.0);
}

#[test]
fn timers_end_when_a_vehicle_leaves() {
    let tracks = [vec![(0.0, 100.0), (10.0, 101.0)], vec![(0.0, 200.0), (200.0, 201.0)]];
    let settings = ["rsu=[{x=0,y=1000}]", "application.awareness.period=1"];
    let road = Road::with_tracks(&registry(), &tracks, &settings);
    assert_eq!(figures(road, 30.0, ["awareness.messages_sent"]), [10.0 + 30.0]);
}

/// Twelve vehicles that all hear each other.
fn awareness(loss: f64) -> Road {
    let places: Vec<f64> = (1..=12).map(|it| f64::from(it) * 10.0).collect();
    let settings =
        ["rsu=[{x=0,y=1000}]", "warmup=2", "application.awareness={period=0.2,bytes=100}"];
    let mut road = Road::with_tracks(&registry(), &convoy(&places), &settings);
    road.loss = loss;
    road
}

#[test]
fn the_age_of_awareness_is_half_a_period_and_one_more_for_each_loss() {
    // The two ages within a pair add up to a period. Losses in a row are geometric, with a mean of p / (1 − p).
    for (loss, age_s, noise_s) in [(0.0, 0.1, 0.003), (0.5, 0.1 + 0.2, 0.012)] {
        let names = [
            "awareness.age_mean_s",
            "awareness.neighbours_mean",
            "awareness.messages_sent",
            "application_bytes",
        ];
        let [age, neighbours, sent, bytes] = figures(awareness(loss), 42.0, names);
        assert!(
            (age - age_s).abs() < noise_s && (neighbours - 11.0).abs() < 0.01,
            "{age}, {neighbours}"
        );
        assert_eq!((sent, bytes), (12.0 * 200.0, 12.0 * 200.0 * 100.0));
    }
}

#[test]
fn a_share_of_the_nodes_runs_it() {
    let places: Vec<f64> = (1..=10).map(f64::from).collect();
    for (nodes, share, count) in [("vehicles", 0.3, 3), ("rsus", 1.0, 1), ("all", 1.0, 11)] {
        let set = format!("application.awareness={{nodes='{nodes}',share={share}}}");
        let road = Road::new(&registry(), &places, &[&set]);
        let messages = road.log.iter().filter(|it| matches!(it.packet, Packet::Message(_)));
        assert_eq!(
            messages.map(|it| it.from).collect::<std::collections::BTreeSet<_>>().len(),
            count
        );
    }
}
