//! The baselines on a road whose radio reaches 289 m. Node 0 is the RSU, at 0 m.

use vndn_core::Packet;
use vndn_testing::Road;
use vndn_world::Registry;

fn road(strategy: &str, places_m: &[f64], settings: &[&str]) -> Road {
    let chosen = format!("forwarding.strategy={strategy}");
    let settings = [&[chosen.as_str(), "cache.capacity=0"], settings].concat();
    Road::new(&Registry::built_in(), places_m, &settings)
}

/// Who sent Interests, and who sent Data, each in the order of their ids.
fn senders(road: &mut Road, consumer: u32, content: u32) -> [Vec<u32>; 2] {
    road.fetch(consumer, content);
    let [mut interests, mut data] = [Vec::new(), Vec::new()];
    for frame in &road.log {
        match frame.packet {
            Packet::Interest(_) => interests.push(frame.from),
            Packet::Data(_) => data.push(frame.from),
            Packet::Message(_) => {}
        }
    }
    [interests, data].map(|mut nodes| {
        nodes.sort();
        nodes
    })
}

#[test]
fn flooding_sends_once_from_every_node_even_away_from_the_producer() {
    let mut road = road("flooding", &[150.0, 160.0, 400.0, 600.0], &[]);
    let [interests, data] = senders(&mut road, 3, 1);
    assert_eq!(interests, [1, 2, 3, 4]);
    // The consumer has no neighbour's Interest, since those that came back had its own nonce.
    assert_eq!(data, [0, 1, 2]);
}

#[test]
fn geographic_lets_the_most_progress_win_and_nobody_behind_relay() {
    let settings = ["strategy.geographic.interest_jitter=0", "strategy.geographic.relay_range=280"];
    let mut road = road("geographic", &[150.0, 300.0, 400.0, 650.0], &settings);
    assert_eq!(road.fetch(3, 1), "interest 3>*, interest 1>*, data 0>*, data 1>*");
}

#[test]
fn provider_aware_floods_once_and_then_keeps_to_the_way() {
    let settings = [
        "strategy.provider-aware.memory=5",
        "strategy.provider-aware.repeats=0",
        "strategy.provider-aware.relay_range=280",
        "strategy.provider-aware.link_range=280",
    ];
    let mut road = road("provider-aware", &[200.0, 400.0, 600.0], &settings);
    assert_eq!(senders(&mut road, 2, 1), [vec![1, 2, 3], vec![0, 1]]);
    assert_eq!(senders(&mut road, 2, 1), [vec![1, 2], vec![0, 1]]);
}

#[test]
fn neighbour_table_takes_the_longest_allowed_step_and_comes_back_by_it() {
    let places = [140.0, 180.0, 300.0, 400.0];
    let story = |link: &str| {
        road("neighbour-table", &places, &[link, "neighbours.beacon_period=0.2"]).fetch(4, 1)
    };
    assert_eq!(
        story("strategy.neighbour-table.longest_link=280"),
        "interest 4>1, interest 1>0, data 0>1, data 1>4"
    );
    assert_eq!(
        story("strategy.neighbour-table.longest_link=250"),
        "interest 4>2, interest 2>0, data 0>2, data 2>4"
    );
}

#[test]
fn cclf_learns_the_producers_place_from_its_data_and_then_lets_progress_win() {
    let mut road = road("cclf", &[150.0, 370.0, 400.0, 430.0], &[]);
    road.fetch(3, 1);
    // The weights are 0.31, 0.04 and 0, so the first waits at most 5 ms and the others at least 10.
    for content in 2..6 {
        assert_eq!(road.fetch(3, content), "interest 3>*, interest 1>*, data 0>*, data 1>*");
    }
}
