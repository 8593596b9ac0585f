//! `hazard`, `reroute`, `compute`, `sleep-sharing` and `controller`, against hand calculations. A
//! frame here takes 1 ms and reaches 289 m.

use vndn_core::application::Command;
use vndn_core::{Data, Hop, Packet, Time};

use crate::support::{Road, Track, convoy, driving, road};

const RSU: &str = "rsu=[{x=0,y=1000}]";

fn run(tracks: &[Track], settings: &[&str], seconds: f64) -> Road {
    let duration = format!("duration={seconds}");
    let mut road = road(tracks, &[&[RSU, &duration, "cache.policy=cee"], settings].concat());
    road.run_until(seconds - 1e-6);
    road
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found}, and not {expected}");
}

#[test]
fn a_warning_is_relayed_by_the_farthest_and_stops_at_its_radius() {
    let tracks = convoy(&[100.0, 240.0, 480.0, 720.0, 960.0]);
    let with = |relays: &str| {
        let relays = format!("application.hazard.relays={relays}");
        let mut road = run(&tracks, &[&relays, "application.hazard.repeats=0"], 200.0);
        let senders: Vec<_> =
            road.log.iter().filter(|it| it.at.millis() / 1000 == 5).map(|it| it.from).collect();
        (senders, road.figures())
    };
    // Vehicle 1 would wait 3 to 5 ms, and vehicle 2 is heard after 1.2 to 3.2 ms: nearly always first.
    let (senders, farthest) = with("farthest");
    assert_eq!(senders, [0, 2, 3]);
    assert_eq!((farthest["hazard.reach_ratio"], farthest["hazard.warnings"]), (1.0, 199.0));
    // The source takes 1 + 1 ms on average. Vehicle 2 adds 0.2 + 1 + 1 ms for the third vehicle.
    assert_near(farthest["hazard.delay_s"], (2.0 + 2.0 + 4.2) / 3e3, 1e-4);
    assert_near(farthest["hazard.age_s"], 0.503, 0.03);
    assert_eq!(with("all").1["hazard.messages_sent"], 4.0 * 199.0);
    assert_near(with("none").1["hazard.reach_ratio"], 2.0 / 3.0, 1e-9);
}

#[test]
fn a_warning_is_repeated_until_it_is_heard_from_farther_out() {
    let sent = |places: &[f64]| {
        let mut road = run(&convoy(places), &["application.hazard=true"], 11.0);
        road.figures()["hazard.messages_sent"] / 10.0
    };
    // Nobody answers the last node, which so sends three times.
    assert_eq!([sent(&[900.0]), sent(&[200.0]), sent(&[200.0, 400.0])], [3.0, 4.0, 5.0]);
}

/// Vehicle 1 stands on road 3 from 10 s on, 50 m into it, and vehicle 2 creeps along road 1.
fn behind_a_jam(settings: &[&str]) -> Road {
    let jammed = vec![(0.0, 300.0), (10.0, 350.0), (200.0, 350.0)];
    run(&[jammed, driving(110.0, 0.2)], &[&["application.reroute=true"], settings].concat(), 60.0)
}

#[test]
fn a_slow_road_is_reported_with_the_time_that_its_mean_speed_implies() {
    let road = behind_a_jam(&["application.reroute.lifetime=2"]);
    let [(2, Command::SetTravelTime(3, Some(first_s))), (2, Command::Reroute), ..] =
        road.commands()
    else {
        panic!("{:?}", road.commands())
    };
    // Free, the road takes 5 s. After t s it needs t + 2.5 s at least, so it is slow from t = 23 s.
    // Half of it in t s implies 2 t s. The next question comes within 5 s, and the first look within
    // 1 s, which takes up to 5 m off the half.
    assert!((46.0..=2.0 * 28.0 * 50.0 / 45.0).contains(first_s), "{first_s}");
    let patient = behind_a_jam(&["application.reroute.tolerance=60"]);
    assert_eq!(patient.commands(), []);
}

#[test]
fn a_belief_is_taken_back_after_a_clear_report_or_when_it_is_old() {
    let is_taken_back = |tracks: &[Track], memory: &str| {
        let road = run(tracks, &[memory, "application.reroute.lifetime=6"], 120.0);
        let of_road_3 = |(node, command): &(u32, Command)| match command {
            Command::SetTravelTime(3, seconds) if *node == 2 => Some(seconds.is_none()),
            _ => None,
        };
        road.commands().iter().filter_map(of_road_3).next_back().unwrap()
    };
    let leaving = vec![(0.0, 300.0), (10.0, 350.0), (40.0, 350.0)];
    let quick = vec![(70.0, 290.0), (76.0, 410.0), (200.0, 411.0)];
    let [long, short] = ["application.reroute.memory=600", "application.reroute.memory=30"];
    assert!(!is_taken_back(&[leaving.clone(), driving(150.0, 0.1)], long));
    assert!(is_taken_back(&[leaving.clone(), driving(150.0, 0.1)], short));
    assert!(is_taken_back(&[leaving, driving(150.0, 0.1), quick], long));
}

const ONE_FUNCTION: [&str; 4] = [
    "application.compute.functions=1",
    "application.compute.inputs=3",
    "application.compute.period=0.5",
    "application.compute.helpers=0",
];

#[test]
fn a_result_expires_with_the_first_of_its_inputs() {
    let settings = [&ONE_FUNCTION[..], &["content.freshness=[3,12]"]].concat();
    let mut road =
        road(&convoy(&[100.0, 200.0]), &[&[RSU, "cache.policy=cee"], &settings[..]].concat());
    road.run_until(20.0);
    // A plain request shows when each input changes.
    (1..=3).for_each(|content| road.ask(1, content));
    road.run_until(199.0);
    let (inputs, answers): (Vec<_>, Vec<_>) = road
        .log
        .iter()
        .filter_map(|it| if let Packet::Data(data) = it.packet { Some(data) } else { None })
        .partition(|data| data.name.content.0 <= 3);
    let mut results = 0;
    for result in answers {
        let (made, freshness) = (result.made().unwrap(), result.freshness().unwrap());
        let left_of = |input: &Data| {
            let period = input.freshness().unwrap().nanos();
            Time::from_nanos((input.made().unwrap() - made).nanos().rem_euclid(period))
        };
        let left = inputs.iter().map(left_of).min().unwrap();
        assert!(freshness <= left && left - freshness < Time::from_millis(1), "{freshness} {left}");
        results += 1;
    }
    let figures = road.figures();
    assert!(results > 20 && figures["compute.on_time_ratio"] > 0.99, "{results} {figures:?}");
    assert_eq!(figures["compute.stale_ratio"], 0.0);
}

#[test]
fn one_execution_serves_all_where_each_consumer_would_need_its_own() {
    let figures = |at: &str| {
        let settings = [&ONE_FUNCTION[..], &["content.freshness=never", at]].concat();
        run(&convoy(&[50.0, 100.0, 150.0]), &settings, 30.0).figures()
    };
    let executions = ["network", "consumer"].map(|at| {
        // Each asks before it can have a result, so none takes another's.
        figures(&format!("application.compute.at={at}"))["compute.executions"]
    });
    assert_eq!(executions, [1.0, 3.0]);
}

#[test]
fn only_one_of_the_helpers_that_hear_a_call_works_on_it() {
    let busy = ["application.compute.helpers=1", "application.compute.period=2"];
    let settings = [&ONE_FUNCTION[..2], &busy, &["content.freshness=never"]].concat();
    let mut road = run(&convoy(&[50.0, 100.0, 150.0]), &settings, 30.0);
    // The first caller works for itself, for 50 ms, and the other two follow it.
    let figures = road.figures();
    assert!(figures["compute.executions"] <= 3.0 && figures["compute.on_time_ratio"] == 1.0);
    let settings = [
        &ONE_FUNCTION[..],
        &["content.freshness=never", "rsu=[{x=0,y=1000},{x=20,y=1000},{x=40,y=1000}]"],
    ]
    .concat();
    assert_eq!(run(&convoy(&[50.0]), &settings, 30.0).figures()["compute.executions"], 1.0);
}

#[test]
fn shared_readings_are_there_unless_all_sensors_sleep() {
    let figures = |sharing: bool| {
        let sharing = format!("application.sleep-sharing.sharing={sharing}");
        let settings = [
            "content.provider=nearest-vehicle",
            "content.place_in_name=true",
            "rsu=[{x=0,y=1000,role='cache'},{x=9,y=1000,role='cache'},{x=18,y=1000,role='cache'}]",
            "cache.policy=none",
            "forwarding.repeats=0",
            "application.sleep-sharing={sensors=3,period=0.2,window=0.1,sleep=0.6,ask_period=0.2}",
            &sharing,
        ];
        // One vehicle, since a second would overhear the answers of later rounds.
        let track = vec![(0.0, 50.0), (2000.0, 70.0)];
        let mut road =
            run(&[track], &[&settings[..], &["forwarding.hop_limit=1"]].concat(), 2000.0);
        road.figures()
    };
    let [alone, shared] = [false, true].map(figures);
    // A question finds all awake in the window, which is a tenth of the time.
    assert_near(alone["sleep-sharing.answered_ratio"], 0.1 + 0.9 * 0.4, 0.025);
    assert_near(shared["sleep-sharing.answered_ratio"], 0.1 + 0.9 * (1.0 - 0.216), 0.025);
    // A sensor is awake for 0.46 of the time: 25.98 mW, and 155.9 J for three in 2,000 s.
    assert_near(shared["sleep-sharing.power_mw"], 25.98, 0.4);
    assert_near(shared["sleep-sharing.energy_j"], 155.9, 2.4);
}

#[test]
fn a_node_whose_radio_is_off_neither_relays_nor_caches() {
    let holders = |sleep: &str| {
        let settings = [
            sleep,
            "application.sleep-sharing.sensors=2",
            "application.sleep-sharing.ask_period=3600",
        ];
        let mut road = Road::new(&vndn_world::Registry::built_in(), &[250.0, 500.0], &settings);
        road.fetch(2, 1);
        (road.holders(1), road.log.iter().any(|it| it.from == 1))
    };
    assert_eq!(holders("application.sleep-sharing.sleep=0"), (vec![1, 2], true));
    assert_eq!(holders("application.sleep-sharing.sleep=1"), (vec![], false));
}

/// The RSU is node 0, its base station 1 and the origin 2. Stores hold two contents.
fn under_a_controller(settings: &[&str]) -> Road {
    let usual = [
        "rsu=[{x=0,y=1000,region=1}]",
        "cache.policy=controller",
        "cache.capacity=2",
        "content.freshness=never",
        "strategy.controller.period=1",
    ];
    let mut road = road(&convoy(&[100.0, 200.0]), &[&usual, settings].concat());
    road.run_until(2.0);
    road
}

#[test]
fn the_most_wanted_contents_displace_others_once_the_controller_knows() {
    for (overhear, holders) in [(true, &[0, 3, 4][..]), (false, &[0, 3])] {
        let mut road = under_a_controller(&[&format!("strategy.controller.overhear={overhear}")]);
        // These two fill the stores of the RSU and of vehicle 3.
        road.fetch(3, 1);
        road.fetch(3, 2);
        road.run_until(10.0);
        // Ten requests at once: the Data comes before any report has left.
        (0..10).for_each(|_| road.ask(3, 9));
        road.run_until(10.5);
        assert!(road.holders(9).is_empty());
        // A report waits up to 1 s at the vehicle and 1 s at the RSU, and the wires take 44 ms.
        road.run_until(12.1);
        road.fetch(3, 9);
        assert_eq!(road.holders(9), holders);
        road.fetch(3, 7);
        assert!(road.holders(7).is_empty());
    }
}

#[test]
fn the_controllers_knowledge_is_as_old_as_its_messages() {
    let mut road = under_a_controller(&["regions.backhaul_delay=0.3"]);
    road.log.clear();
    road.run_until(12.0);
    let times = |from, hop| {
        let sent = road.log.iter().filter(|it| it.from == from && it.hop == hop);
        sent.map(|it| it.at.secs()).collect::<Vec<_>>()
    };
    let (reports, rankings) = (times(0, Hop::Wire(1)), times(1, Hop::Wire(0)));
    assert_eq!((reports.len(), rankings.len()), (10, 10));
    // 2 ms to the base station, and 0.3 s each way behind it.
    assert_near((rankings[5] - reports[0]).fract(), 0.602, 1e-3);
    // Each ranking goes on the air, beside two beacons a second.
    assert_eq!(times(0, Hop::Broadcast).len(), 30);
}
