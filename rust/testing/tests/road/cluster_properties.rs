//! What holds for the cluster protocol whatever is lost, reordered or gone.

use std::collections::HashSet;

use crate::support::{Road, Track, convoy};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vndn_core::{NodeId, Packet, Time};

const USUAL: [&str; 7] = [
    "rsu=[{x=0,y=1000}]",
    "radio.power_dbm=21.83",
    "content.freshness=never",
    "workload.retries=0",
    "forwarding.hop_limit=40",
    "cache.capacity=3",
    "cluster.table_size=20",
];
const POLICIES: &[&str] =
    &["cache.policy=c-cocach-pop", "cache.policy=c-cocach", "cache.policy=c-bccn-pop"];

/// Each drives at its own speed, and then vanishes or creeps on from 30 s.
fn tracks() -> impl Strategy<Value = Vec<Track>> {
    let track =
        (0.0..900.0, -3.0..3.0, 5..60_u32).prop_map(|(x, speed, until_s): (f64, f64, u32)| {
            let stop_s = f64::from(until_s.min(30));
            let stop = (stop_s, x + speed * stop_s);
            let creeping = (until_s > 30).then_some((200.0, stop.1 + 0.2 * speed.signum()));
            [(0.0, x), stop].into_iter().chain(creeping).collect()
        });
    prop::collection::vec(track, 3..14)
}

fn on_air(road: &Road) -> Vec<NodeId> {
    (1..road.on_air.len() as NodeId).filter(|&node| road.on_air[node as usize]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn no_request_loops_no_table_grows_and_every_member_ends_with_a_live_head(
        tracks in tracks(),
        loss in 0.0..0.6,
        jitter_ms in 0..250_i64,
        policy in prop::sample::select(POLICIES),
    ) {
        let mut road = crate::support::road(&tracks, &[&USUAL[..], &[policy]].concat());
        (road.loss, road.jitter) = (loss, Time::from_millis(jitter_ms));
        // 10 requests a second, half of them for names that never come again.
        for step in 1..=1200_u32 {
            road.run_until(f64::from(step) * 0.1);
            let vehicles = on_air(&road);
            if let Some(&node) = vehicles.get(step as usize * 7 % vehicles.len().max(1)) {
                road.ask(node, if step % 2 == 0 { step } else { step % 11 });
            }
            // Nonces last 42 s at most. All other tables together stay below 150 entries.
            let largest = road.network.world.nodes.iter().map(|node| node.table_entries()[0]).max();
            prop_assert!(largest < Some(420 + 150), "{largest:?} entries at {}", road.now);
        }
        let mut sent = HashSet::new();
        for frame in &road.log {
            if let Packet::Interest(interest) = frame.packet {
                prop_assert!(sent.insert((frame.from, interest.name, interest.nonce)), "{frame:?} came round");
                prop_assert!(interest.hop_limit > 10, "{frame:?} has gone 30 hops among 14 nodes");
            }
        }
        (road.loss, road.jitter) = (0.0, Time::ZERO);
        road.run_until(125.0);
        for node in on_air(&road) {
            let head = road.head(node);
            prop_assert!(road.on_air[head as usize] && road.head(head) == head, "{node} follows {head}");
        }
    }

    #[test]
    fn a_settled_cluster_admits_no_second_copy_on_its_heads_decision(
        places in prop::collection::vec(200.0..340.0, 2..7),
        requests in prop::collection::vec((any::<prop::sample::Index>(), 100..130_u32), 60),
        policy in prop::sample::select(&POLICIES[..2]),
    ) {
        let mut road = crate::support::road(&convoy(&places), &[&USUAL[..], &[policy]].concat());
        road.run_until(5.0);
        let vehicles = on_air(&road);
        prop_assert!(vehicles.iter().all(|&node| road.head(node) == road.head(1)));
        for (asker, content) in requests {
            let (asker, before) = (*asker.get(&vehicles), road.holders(content));
            let nodes = &road.network.world.nodes;
            // A member with free space keeps what it asked for, which is its own decision.
            let decides_itself = asker != road.head(1) && !nodes[asker as usize].cache().unwrap().is_full();
            road.fetch(asker, content);
            let mut added = road.holders(content);
            added.retain(|node| !before.contains(node));
            if decides_itself {
                prop_assert!(added.iter().all(|&node| node == asker));
            } else {
                prop_assert_eq!(added.len(), usize::from(before.is_empty()), "{}", road.story());
            }
        }
    }
}
