//! Vehicles publish what they meet, ask about the roads ahead, and choose their route again.

use std::collections::{BTreeMap, BTreeSet};

use vndn_core::application::{
    Application, ApplicationScheme, Host, Metric, Network, NodeInfo, Nodes, RoadId, RoadSegment,
    Timer, Vehicle,
};
use vndn_core::{Data, Name, Needs, Scheme, Time};

use crate::parts::{Bytes, Seconds, decode, encode};

const LOOK: Timer = Timer::Other(0);
const ASK: Timer = Timer::Other(1);
const LOOK_PERIOD: Time = Time::from_millis(1000);
/// A vehicle that has not moved counts as if it had driven this far, so that its estimate is finite.
const LEAST_DRIVEN_M: f32 = 5.0;

vndn_core::bounded! {
    pub struct Roads(u32) in 1..=100;
}

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        lifetime: Seconds = Seconds(10.0);
        period: Seconds = Seconds(5.0);
        ahead: Roads = Roads(4);
        tolerance: Seconds = Seconds(20.0);
        memory: Seconds = Seconds(120.0);
        bytes: Bytes = Bytes(100);
    }
}

impl Scheme for Config {
    const NAME: &str = "reroute";
    const SUMMARY: &str = "vehicles report travel times, ask about the roads ahead, and avoid jams";
    const SOURCE: &str = "the survey's road traffic information";
    const RULE: &str = "A road is slow if it takes `tolerance` seconds longer than at the speed limit. A \
        vehicle answers for a road that it has just left, with the time that it took, and for its \
        own road once that has proved slow, with the time that its mean speed there implies. A stop of its own does not count. A \
        report has `bytes`, and is fresh for `lifetime` seconds from the observation. Every \
        `period` seconds a vehicle asks about its next `ahead` roads. After a report of a slow one \
        it takes the quickest route, and believes that report for `memory` seconds.";
    const NEEDS: Needs = Needs::VEHICLE;
    const IS_AFTER_DESCRIPTION: bool = true;
}

impl ApplicationScheme for Config {
    const NODES: Nodes = Nodes::Vehicles;
    const METRICS: &[Metric] = &[
        Metric::sum("asked"),
        Metric::sum("answered"),
        Metric::mean("age_s"),
        Metric::sum("detours"),
        Metric::sum("jams_met"),
    ];
    const RUNS_ON: &[Network] = &[Network::Road, Network::Places];

    fn build(&self, _: NodeInfo) -> impl Application + 'static {
        Reroute { config: *self, ..Reroute::default() }
    }
}

/// What a vehicle has seen of the road that it is on.
#[derive(Clone, Copy)]
struct Passage {
    road: RoadId,
    since: Time,
    from_m: f32,
    elapsed_s: f32,
    driven_m: f32,
}

impl Passage {
    fn new(vehicle: &Vehicle, since: Time) -> Self {
        let (road, from_m) = (vehicle.road(), vehicle.distance_m());
        Self { road, since, from_m, elapsed_s: 0.0, driven_m: 0.0 }
    }

    /// The travel time of a road that the vehicle has left. The ends that it has not observed count
    /// at the speed limit.
    fn time_taken_s(&self, road: &RoadSegment) -> f32 {
        self.elapsed_s + (road.length_m - self.driven_m).max(0.0) / road.speed_limit_mps
    }

    /// The expected travel time of the road that the vehicle is still on.
    fn time_expected_s(&self, road: &RoadSegment) -> f32 {
        self.elapsed_s * (road.length_m / self.driven_m.max(LEAST_DRIVEN_M)).max(1.0)
    }
}

#[derive(Clone, Copy)]
struct Report {
    observed: Time,
    travel_time_s: f32,
}

#[derive(Default)]
struct Reroute {
    config: Config,
    passage: Option<Passage>,
    /// The vehicle's own reports, while they are fresh.
    own: BTreeMap<RoadId, Report>,
    /// The last report that the vehicle has received for each road, and when it came.
    heard: BTreeMap<RoadId, (Report, Time)>,
    wanted: BTreeSet<Name>,
    /// The vehicle as it was when it asked for a new route. This is kept until the route changes.
    before_rerouting: Option<Vehicle>,
}

impl Reroute {
    fn is_slow(&self, travel_time_s: f32, road: &RoadSegment) -> bool {
        f64::from(travel_time_s - road.free_time_s()) > self.config.tolerance.0
    }

    fn is_fresh(&self, report: &Report, now: Time) -> bool {
        now < report.observed + self.config.lifetime.time()
    }

    fn observe(&mut self, vehicle: &Vehicle, host: &mut Host) {
        let (now, roads) = (host.now(), host.roads().clone());
        // A parked car or a bus at its stop says nothing about the traffic.
        if vehicle.is_stopping() {
            self.passage = None;
            return;
        }
        let before = self.passage.unwrap_or(Passage::new(vehicle, now));
        let road = &roads[before.road as usize];
        let travel_time_s = if before.road == vehicle.road() {
            let elapsed_s = (now - before.since).secs() as f32;
            let passage =
                Passage { elapsed_s, driven_m: vehicle.distance_m() - before.from_m, ..before };
            self.passage = Some(passage);
            let [was_slow, is_slow] =
                [before, passage].map(|it| self.is_slow(it.time_taken_s(road), road));
            if is_slow && !was_slow {
                host.record("jams_met", 1.0);
            }
            is_slow.then(|| passage.time_expected_s(road))
        } else {
            self.passage = Some(Passage::new(vehicle, now));
            Some(before.time_taken_s(road))
        };
        self.own.extend(
            travel_time_s.map(|it| (before.road, Report { observed: now, travel_time_s: it })),
        );
    }

    fn forget(&mut self, host: &mut Host) {
        let (now, Config { lifetime, memory, .. }) = (host.now(), self.config);
        self.own.retain(|_, report| now < report.observed + lifetime.time());
        let all = std::mem::take(&mut self.heard).into_iter();
        let (kept, old) = all.partition(|(_, (_, heard))| now < *heard + memory.time());
        self.heard = kept;
        for (road, (report, _)) in old {
            if self.is_slow(report.travel_time_s, &host.roads()[road as usize]) {
                host.set_travel_time(road, None);
            }
        }
    }

    /// Asks about the roads ahead, except the current and the last road, which the vehicle cannot
    /// avoid.
    fn ask(&mut self, vehicle: &Vehicle, host: &mut Host) {
        self.wanted.clear();
        let route = vehicle.route();
        for &road in route[..route.len() - 1].iter().skip(1).take(self.config.ahead.0 as usize) {
            let is_known = self.heard.get(&road).is_some_and(|it| self.is_fresh(&it.0, host.now()));
            if !is_known && self.wanted.insert(host.name(road, 0)) {
                host.ask(host.name(road, 0));
                host.record("asked", 1.0);
            }
        }
    }
}

impl Application for Reroute {
    fn on_enter(&mut self, host: &mut Host) {
        for timer in [LOOK, ASK] {
            let phase = host.jitter(LOOK_PERIOD);
            host.wake_at(host.now() + phase, timer);
        }
    }

    fn on_leave(&mut self, _: &mut Host) {
        self.passage = None;
        self.wanted.clear();
    }

    fn on_timer(&mut self, timer: Timer, host: &mut Host) {
        let period = if timer == ASK { self.config.period.time() } else { LOOK_PERIOD };
        host.wake_at(host.now() + period, timer);
        let Some(vehicle) = host.vehicle().cloned() else { return };
        if timer == ASK {
            return self.ask(&vehicle, host);
        }
        self.observe(&vehicle, host);
        self.forget(host);
        if let Some(old) =
            self.before_rerouting.take_if(|old| !old.route().ends_with(vehicle.route()))
        {
            // SUMO's rerouters and devices change routes too.
            if vehicle.route_changes() > old.route_changes() {
                host.record("detours", 1.0);
            }
            self.ask(&vehicle, host);
        }
    }

    fn waits_for(&self, name: Name) -> bool {
        self.wanted.contains(&name)
    }

    fn on_data(&mut self, data: &Data, host: &mut Host) {
        self.wanted.remove(&data.name);
        let (Some(road), Some(observed), Some(travel_time_s), Some(vehicle)) = (
            host.number(data.name),
            data.made(),
            decode::<f32>(&host.payload(data)),
            host.vehicle().cloned(),
        ) else {
            return;
        };
        host.record("answered", 1.0);
        host.record("age_s", (host.now() - observed).secs());
        let before = self.heard.get(&road).map(|it| it.0);
        if before.is_some_and(|it| it.observed >= observed) {
            return;
        }
        self.heard.insert(road, (Report { observed, travel_time_s }, host.now()));
        let segment = &host.roads()[road as usize];
        // Only slow roads get a belief. Any real time is above the free one, so a vehicle would
        // otherwise prefer the roads that it knows nothing of.
        if self.is_slow(travel_time_s, segment) {
            host.set_travel_time(road, Some(travel_time_s));
            host.reroute();
            self.before_rerouting.get_or_insert(vehicle);
        } else if before.is_some_and(|it| self.is_slow(it.travel_time_s, segment)) {
            host.set_travel_time(road, None);
        }
    }

    fn serves(&self, name: Name, host: &Host) -> bool {
        let report = host.number(name).and_then(|road| self.own.get(&road));
        report.is_some_and(|it| self.is_fresh(it, host.now()))
    }

    fn produce(&mut self, name: Name, host: &mut Host) -> Option<Data> {
        let report = *self.own.get(&host.number(name)?)?;
        let data = host.data(name, &encode(&report.travel_time_s, self.config.bytes.0), None);
        Some(data.with_version(report.observed, Some(self.config.lifetime.time())))
    }

    fn table_entries(&self) -> usize {
        self.own.len() + self.heard.len() + self.wanted.len()
    }
}
