//! The cluster protocol on scripted tracks: each branch of the paper's algorithms, and each change
//! of membership. The radio reaches 350 m, and a cluster 150 m.

use crate::support::{Road, Track, convoy, driving};
use vndn_core::{NodeId, Packet};
use vndn_strategies::clusters::messages::MergeRequest;

const USUAL: [&str; 5] = [
    "rsu=[{x=0,y=1000}]",
    "radio.power_dbm=21.83",
    "cache.policy=c-cocach-pop",
    "content.freshness=never",
    "workload.retries=0",
];

fn settled(tracks: &[Track], settings: &[&str]) -> Road {
    let mut road = crate::support::road(tracks, &[&USUAL, settings].concat());
    road.run_until(5.0);
    road
}

/// On the road from `from_s` on, so that it finds the earlier vehicles settled.
fn late(from_s: f64, x: f64) -> Track {
    vec![(from_s, x), (200.0, x + 2.0)]
}

/// The producer is node 0. Two vehicles near 300 m form a cluster, and a third joins it.
/// Returns the head, and the members.
fn one_cluster(settings: &[&str]) -> (Road, NodeId, [NodeId; 2]) {
    let road = settled(&[driving(300.0, 0.01), driving(305.0, 0.01), late(2.0, 400.0)], settings);
    let head = road.head(1);
    assert_eq!([2, 3].map(|node| road.head(node)), [head; 2]);
    (road, head, [3 - head, 3])
}

#[test]
fn a_miss_goes_by_the_head_to_the_provider_and_a_member_with_room_keeps_the_data() {
    let (mut road, head, [_, far]) = one_cluster(&[]);
    let expected =
        format!("interest {far}>{head}, interest {head}>0, data 0>{head}, data {head}>{far}");
    assert_eq!(road.fetch(far, 1), expected);
    assert_eq!(road.holders(1), [far], "the head only records it");
}

#[test]
fn a_head_with_room_keeps_its_own_data_and_answers_from_it() {
    let (mut road, head, [_, far]) = one_cluster(&[]);
    road.fetch(head, 1);
    assert_eq!(road.holders(1), [head]);
    assert_eq!(road.fetch(far, 1), format!("interest {far}>{head}, data {head}>{far}"));
    assert_eq!(road.metrics().get("cluster_hit_ratio"), Some(0.5));
}

#[test]
fn the_head_asks_the_member_that_holds_it_which_replies_directly() {
    let (mut road, head, [near, far]) = one_cluster(&[]);
    road.fetch(far, 1);
    let expected = format!("interest {near}>{head}, interest {head}>{far}, data {far}>{near}");
    assert_eq!(road.fetch(near, 1), expected);
}

#[test]
fn a_member_out_of_the_askers_reach_replies_by_the_head() {
    let tracks = [driving(300.0, 0.01), driving(305.0, 0.01), late(2.0, 170.0), late(2.0, 640.0)];
    let mut road = settled(&tracks, &[]);
    let head = road.head(3);
    road.fetch(3, 1);
    assert_eq!(
        road.fetch(4, 1),
        format!("interest 4>{head}, interest {head}>3, data 3>{head}, data {head}>4")
    );
}

#[test]
fn a_member_that_has_lost_the_content_says_so_and_the_head_asks_the_provider() {
    let (mut road, head, [near, far]) =
        one_cluster(&["content.freshness=2", "content.versions=on-demand"]);
    road.fetch(far, 1);
    road.run_until(10.0);
    let expected = format!(
        "interest {near}>{head}, interest {head}>{far}, not-found {far}>{head}, interest {head}>0, data 0>{head}, data {head}>{near}"
    );
    assert_eq!(road.fetch(near, 1), expected);
}

#[test]
fn a_cluster_fills_the_head_then_its_members_then_replaces_the_least_popular() {
    let (mut road, head, [near, far]) = one_cluster(&["cache.capacity=1"]);
    road.fetch(far, 1);
    // The asker is full now, so the head stores the next, and has a member store the third.
    assert!(!road.fetch(far, 2).contains("cache"));
    assert!(road.fetch(far, 3).ends_with(&format!("data {head}>{far}, cache {head}>{near}")));
    assert_eq!([1, 2, 3].map(|content| road.holders(content)), [[far], [head], [near]]);

    // With 3, 1 and 2 requests, the head's own content 2 is the least popular.
    [1, 1].into_iter().for_each(|content| _ = road.fetch(near, content));
    road.fetch(far, 3);
    assert!(!road.fetch(far, 4).contains("cache"));
    assert_eq!([road.holders(2), road.holders(4)], [vec![], vec![head]]);

    // Then content 3, at a member, with 2 against 3 and 3.
    [4, 4].into_iter().for_each(|content| _ = road.fetch(far, content));
    assert!(road.fetch(far, 5).ends_with(&format!("cache {head}>{near}")));
    assert_eq!([road.holders(3), road.holders(5)], [vec![], vec![near]]);
}

#[test]
fn c_cocach_replaces_by_recency_where_c_cocach_pop_keeps_the_popular() {
    for (policy, replaced) in [("cache.policy=c-cocach", 1), ("cache.policy=c-cocach-pop", 2)] {
        let mut road = settled(&convoy(&[200.0, 205.0, 210.0]), &["cache.capacity=1", policy]);
        let head = road.head(1);
        [1, 1, 1, 2, 3, 4].into_iter().for_each(|content| _ = road.fetch(head, content));
        assert_eq!(
            (1..=4).filter(|&it| road.holders(it).is_empty()).collect::<Vec<_>>(),
            [replaced],
            "{policy}"
        );
    }
}

#[test]
fn without_cooperation_each_node_on_the_path_caches_and_no_member_is_asked() {
    let (mut road, head, [near, far]) = one_cluster(&["cache.policy=c-bccn-pop"]);
    road.fetch(far, 1);
    assert_eq!(road.holders(1), [head, far]);
    road.fetch(near, 2);
    assert_eq!(road.holders(2), [1, 2]);
}

#[test]
fn without_clusters_an_interest_goes_to_the_neighbour_nearest_to_the_place() {
    let mut road = settled(&convoy(&[300.0, 400.0, 600.0]), &["cache.policy=bccn-pop"]);
    assert_eq!(road.fetch(3, 1), "interest 3>1, interest 1>0, data 0>1, data 1>3");
}

#[test]
fn data_that_cannot_stay_in_the_temporary_buffer_is_not_cached_on_request() {
    let (mut road, head, [near, far]) =
        one_cluster(&["cache.capacity=1", "cluster.temporary_lifetime=0"]);
    [1, 2].into_iter().for_each(|content| _ = road.fetch(far, content));
    assert!(road.fetch(far, 3).ends_with(&format!("cache {head}>{near}")));
    assert!(road.holders(3).is_empty());
}

#[test]
fn heads_forward_to_heads_and_a_member_relays_where_none_is_in_reach() {
    let tracks = [
        driving(300.0, 0.01),
        driving(600.0, 0.01),
        driving(1000.0, 0.01),
        driving(1005.0, 0.01),
        late(2.0, 880.0),
    ];
    let mut road = settled(&tracks, &[]);
    let head = road.head(5);
    assert!([3, 4].contains(&head));
    let there = format!("interest {head}>5, interest 5>2, interest 2>1, interest 1>0");
    assert_eq!(
        road.fetch(head, 1),
        format!("{there}, data 0>1, data 1>2, data 2>5, data 5>{head}")
    );
}

#[test]
fn a_member_that_is_its_heads_only_way_on_takes_its_own_request_further() {
    // Only the third reaches the producer.
    let tracks = [driving(440.0, 0.01), driving(440.0, 0.01), late(2.0, 320.0)];
    let mut road = settled(&tracks, &[]);
    let head = road.head(3);
    assert_ne!(head, 3);
    let expected = format!("interest 3>{head}, not-found {head}>3, interest 3>0, data 0>3");
    assert_eq!(road.fetch(3, 1), expected);
}

#[test]
fn a_vehicle_joins_with_what_it_holds_and_leaves_when_it_falls_behind() {
    // The third fetches alone, catches up at 20 s, and drives off at 40 s.
    let third = vec![
        (0.0, 50.0),
        (10.0, 51.0),
        (20.0, 400.0),
        (40.0, 401.0),
        (50.0, 900.0),
        (200.0, 901.0),
    ];
    let mut road = settled(&[driving(300.0, 0.01), driving(305.0, 0.01), third], &[]);
    let head = road.head(1);
    road.fetch(3, 1);
    road.log.clear();
    road.run_until(19.0);
    assert_eq!(road.head(3), 3, "it is near, but too fast");
    road.run_until(25.0);
    assert_eq!((road.head(3), road.story()), (head, format!("sync 3>{head}")));
    assert_eq!(road.fetch(head, 1), format!("interest {head}>3, data 3>{head}"));
    road.run_until(43.5);
    assert_eq!((road.head(3), road.head(3 - head)), (3, head));
}

#[test]
fn vehicles_that_go_opposite_ways_do_not_join() {
    let road = settled(&[driving(300.0, 0.1), driving(310.0, -0.1)], &[]);
    assert_eq!([road.head(1), road.head(2)], [1, 2]);
}

#[test]
fn a_member_whose_head_falls_silent_leads_after_the_keep_alive_time() {
    let (mut road, head, members) = one_cluster(&[]);
    road.is_jammed = |_| true;
    road.run_until(5.85);
    assert_eq!(members.map(|it| road.head(it)), [head; 2]);
    road.run_until(6.15);
    assert_eq!(members.map(|it| road.head(it)), members);
}

/// Two pairs that close in on each other, from 200 m apart at 0 s to 100 m at 100 s.
fn closing_pairs() -> Road {
    let tracks = [
        driving(500.0, 1.1),
        driving(505.0, 1.1),
        driving(700.0, 0.1),
        driving(705.0, 0.1),
        late(2.0, 720.0),
    ];
    let mut road = settled(&tracks, &[]);
    assert_ne!(road.head(1), road.head(3));
    road.log.clear();
    road
}

#[test]
fn two_clusters_merge_under_the_more_suitable_head() {
    let mut road = closing_pairs();
    let [west, east] = [1, 3].map(|node| road.head(node));
    road.run_until(100.0);
    let story = road.story();
    let asked = |a, b| story.starts_with(&format!("merge {a}>{b}, ack {b}>{a}"));
    assert!(asked(west, east) || asked(east, west), "{story}");
    // Both have four neighbours, which are nearer to the eastern head on average.
    assert_eq!([1, 2, 3, 4, 5].map(|node| road.head(node)), [east; 5]);
}

#[test]
fn an_unanswered_merge_request_is_cancelled_and_made_again() {
    let mut road = closing_pairs();
    road.is_jammed =
        |frame| matches!(&frame.packet, Packet::Message(it) if it.get::<MergeRequest>().is_some());
    road.run_until(70.0);
    let west = road.head(1);
    let is_request = |frame: &&crate::support::Frame| frame.from == west && (road.is_jammed)(frame);
    let times: Vec<f64> = road.log.iter().filter(is_request).map(|frame| frame.at.secs()).collect();
    // The cancel timer's 0.3 s, and then the other head's next beacon.
    assert!(
        times.len() > 10 && times.windows(2).all(|pair| (0.3..0.41).contains(&(pair[1] - pair[0]))),
        "{times:?}"
    );
    assert_ne!(west, road.head(3));
}

#[test]
fn a_member_becomes_a_head_before_the_link_between_two_heads_breaks() {
    // Node 3 drives away from the cluster at 2 m/s, and is 350 m from its head at about 26 s.
    let tracks = [
        driving(500.0, 0.01),
        driving(501.0, 0.01),
        driving(799.0, 2.0),
        late(2.0, 600.0),
        late(2.0, 640.0),
    ];
    let mut road = settled(&tracks, &[]);
    let head = road.head(1);
    road.run_until(24.0);
    assert_eq!([4, 5].map(|node| road.head(node)), [head; 2]);
    road.run_until(27.0);
    // Their mean distances to the others are 123 m and 132 m, so node 4 is the more suitable.
    assert_eq!([head, 4, 5].map(|node| road.head(node)), [head, 4, 4]);
}
