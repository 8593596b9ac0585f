//! The cooperative and predicting schemes, against values worked by hand from their rules.

use crate::support::*;
use vndn_core::strategy::Role;
use vndn_core::{
    Admission, Arrival, Departure, Envelope, Fields, Motion, Name, Neighbour, Position, Request,
    Room, Time, Velocity, Wakeup,
};
use vndn_policies::Site;

fn moving(x: f32, y: f32, east: f32, north: f32) -> Motion {
    Motion { position: Position { x, y }, velocity: Velocity { x: east, y: north } }
}

/// One request for content 1 and four for content 2, so that F is 0.25 and 1.
fn after_five_requests(name: &str) -> Box<dyn Admission> {
    let mut policy = admission(name, "");
    policy.on_interest(&request(0, 1));
    (0..4).for_each(|chunk| policy.on_interest(&Request::new(Time::ZERO, Name::new(2, chunk))));
    policy
}

/// The fields with which `policy` answers an Interest that has `asked`.
fn answer(policy: &mut dyn Admission, at_s: f64, name: Name, asked: &Fields) -> Fields {
    let mut fields = Fields::default();
    policy.before_send_data(&mut Departure::new(secs(at_s), name, &mut fields).answering(asked));
    fields
}

fn pass_interest(policy: &mut dyn Admission, request: Request, motion: Motion) -> Fields {
    let mut fields = Fields::default();
    policy.on_interest(&request);
    let departure = Departure::new(request.now, request.name, &mut fields);
    policy.before_send_interest(&mut departure.with_motion(motion));
    fields
}

fn wake<'a>(
    policy: &mut dyn Admission,
    at_s: f64,
    motion: Motion,
    around: &'a [Neighbour],
) -> Wakeup<'a> {
    let mut wakeup = Wakeup::new(secs(at_s), motion).with_neighbours(around);
    vndn_core::engine::wake(policy, &mut wakeup);
    wakeup
}

fn tell(policy: &mut dyn Admission, from: u32, sent: &Wakeup) {
    for (hop, message) in &sent.messages {
        policy.on_message(sent.now, message, Envelope { from, hop: *hop, bytes: 0 });
    }
}

fn neighbours(places: &[Motion]) -> Vec<Neighbour> {
    (1..).zip(places).map(|(id, &motion)| Neighbour::new(id, Time::ZERO, motion)).collect()
}

#[test]
fn mcd_drops_a_copy_only_if_a_cache_below_takes_it() {
    let (mut policy, name) = (admission("mcd", ""), Name::new(1, 0));
    assert_eq!([1, 2].map(|it| policy.on_data(&data(0, 1).with_path(it, 3, 0))), [1.0, 0.0]);
    answer(&mut *policy, 0.0, name, &Fields::default());
    assert_eq!(policy.due(), None);
    let asked = pass_interest(&mut *admission("mcd", ""), request(0, 1), Motion::default());
    answer(&mut *policy, 0.0, name, &asked);
    assert_eq!(wake(&mut *policy, 0.0, Motion::default(), &[]).evictions, [name]);
}

#[test]
fn popcache_puts_the_popular_low_and_the_others_high() {
    let mut policy = after_five_requests("popcache");
    let mut at = |content, reached| policy.on_data(&data(0, content).with_path(reached, 4, 0));
    assert_eq!([at(2, 1), at(2, 4)], [0.25, 1.0]);
    // 0.25 · 1/4 + 0.75 · 1, and 0.25 · 1 + 0.75 · 1/4.
    assert_eq!([at(1, 1), at(1, 4)], [0.8125, 0.4375]);
}

#[test]
fn wave_marks_1_then_3_then_7_chunks() {
    let (mut provider, mut below) = (admission("wave", ""), admission("wave", ""));
    let mut held = 0;
    for (download, expected) in [1, 3, 7, 10].into_iter().enumerate() {
        let missing = held..10;
        for chunk in missing {
            let name = Name::new(1, chunk);
            // The same Interest twice is a repeat, and no download.
            answer(&mut *provider, download as f64, name, &Fields::default());
            let mut fields = answer(&mut *provider, download as f64, name, &Fields::default());
            held += below.on_data(&Arrival::new(Time::ZERO, name).with_fields(fields)) as u32;
            below.before_send_data(&mut Departure::new(Time::ZERO, name, &mut fields));
            assert_eq!(fields, Fields::default(), "the mark goes one hop");
        }
        assert_eq!(held, expected);
    }
}

#[test]
fn offload_asks_for_help_at_the_third_request() {
    let (mut provider, mut neighbour) = (admission("offload", ""), after_five_requests("offload"));
    for at_s in [0.0, 0.5, 20.0] {
        answer(&mut *provider, at_s, Name::new(1, 0), &Fields::default());
    }
    assert_eq!(provider.due(), None, "the second was a repeat");
    assert_eq!(
        [neighbour.on_data(&data(30, 1)), neighbour.on_overheard(&data(30, 1))],
        [0.25, 0.0]
    );
    answer(&mut *provider, 40.0, Name::new(1, 0), &Fields::default());
    tell(&mut *neighbour, 1, &wake(&mut *provider, 40.0, Motion::default(), &[]));
    let overheard =
        [(49, 1), (51, 1), (49, 2)].map(|(at, it)| neighbour.on_overheard(&data(at, it)));
    assert_eq!(overheard, [1.0, 0.0, 0.0]);
}

#[test]
fn freshness_cost_weighs_age_against_hops() {
    let aged = data(0, 1).with_lifetime(secs(100), secs(60));
    // 0.5 · 2/5 against 0.5 · 0.6.
    assert_near(admission("freshness-cost", "").on_data(&aged.clone().with_hops(2)), 0.4);
    assert_near(admission("freshness-cost", "").on_data(&aged.with_hops(9)), 0.5 / 0.8);
    assert_eq!(admission("freshness-cost", "").on_data(&data(0, 1)), 1.0);
}

#[test]
fn centrality_is_the_mean_of_popularity_degree_and_movement() {
    let (mut policy, mut other) = (after_five_requests("centrality"), admission("centrality", ""));
    let eight = neighbours(&[Motion::default(); 8]);
    tell(&mut *policy, 1, &wake(&mut *other, 2.0, Motion::default(), &eight));
    let mut fields = Fields::default();
    let departure = Departure::new(Time::ZERO, Name::new(1, 0), &mut fields);
    other.before_send_data(&mut departure.with_motion(moving(0.0, 0.0, 20.0, 0.0)));
    let mut at = |east| {
        let arrival = data(2, 1).with_fields(fields).with_neighbours(&eight[..2]);
        policy.on_data(&arrival.with_motion(moving(0.0, 0.0, east, 0.0)))
    };
    assert_near(at(-10.0), (0.25 + 2.0 / 8.0) / 3.0);
    assert_near(at(12.0), (0.25 + 2.0 / 8.0 + (1.0 - 8.0 / 32.0)) / 3.0);
}

#[test]
fn similarity_is_the_mean_of_popularity_course_and_interests() {
    let (mut policy, mut consumer) = (admission("similarity", ""), admission("similarity", ""));
    consumer.on_interest(&request(0, 2).with_own());
    let asked = pass_interest(&mut *consumer, request(0, 1).with_own(), moving(0.0, 0.0, 9.0, 0.0));
    [2, 3].into_iter().for_each(|content| policy.on_interest(&request(0, content).with_own()));
    policy.on_interest(&request(0, 1).with_fields(asked));
    let mut at =
        |east, north| policy.on_data(&data(0, 1).with_motion(moving(0.0, 0.0, east, north)));
    // They share one of three contents.
    for (probability, course) in [(at(5.0, 0.0), 1.0), (at(0.0, 5.0), 0.5), (at(-5.0, 0.0), 0.0)] {
        assert_near(probability, (1.0 + course + 1.0 / 3.0) / 3.0);
    }
}

#[test]
fn ccmp_learns_which_regions_are_hot_and_where_it_turns() {
    let mut policy = admission("ccmp", "");
    // The region from 0 to 250 m is crowded.
    let crowd = neighbours(&[moving(100.0, 10.0, 0.0, 0.0); 9]);
    wake(&mut *policy, 0.0, moving(400.0, 10.0, 0.0, 0.0), &crowd);
    let at = |policy: &mut dyn Admission, x, east| {
        policy.on_data(&data(9, 1).with_motion(moving(x, 10.0, east, 0.0)))
    };
    assert_near(at(&mut *policy, 100.0, 0.0), 1.0);
    assert_near(at(&mut *policy, 100.0, 10.0), 15.0 / 30.0);
    assert_near(at(&mut *policy, 325.0, -10.0), 1.0 - 7.5 / 30.0);
    // From there it has gone north once, into a cold region, and west once.
    for (second, (x, y)) in (1..).zip([(400.0, 300.0), (400.0, 10.0), (100.0, 10.0), (400.0, 10.0)])
    {
        wake(&mut *policy, second.into(), moving(x, y, 0.0, 0.0), &crowd);
    }
    assert_near(at(&mut *policy, 325.0, -10.0), 0.75 * 0.5);
    // Coming from the north, it has always gone west.
    for (second, y) in [(5.0, 300.0), (6.0, 10.0)] {
        wake(&mut *policy, second, moving(400.0, y, 0.0, 0.0), &crowd);
    }
    assert_near(at(&mut *policy, 325.0, -10.0), 0.75);
}

#[test]
fn tiered_raises_its_threshold_towards_the_root_and_with_the_load() {
    let relayed = pass_interest(&mut *admission("tiered", ""), request(0, 1), Motion::default());
    let mut producer = admission_at("tiered", Site::new(0, 1).with_producer());
    let from_producer = answer(&mut *producer, 0.0, Name::new(1, 0), &relayed);
    // A FreshnessPeriod of 30 s, against an average of 100 s.
    let decide = |requests_s: &[f64], asked, fields, held| {
        let mut policy = admission("tiered", "");
        policy.on_data(&data(0, 1).with_lifetime(secs(100), secs(0)));
        requests_s.iter().for_each(|&at| policy.on_interest(&request(at, 1).with_fields(asked)));
        let at_s = requests_s[requests_s.len() - 1] * 2.0;
        policy.on_data(
            &data(at_s, 1).with_lifetime(secs(30), secs(0)).with_fields(fields).with_store(held, 2),
        )
    };
    let none = Fields::default();
    assert_near(decide(&[0.0], none, from_producer, 2), 0.6);
    assert_near(decide(&[0.0], relayed, none, 2), 0.3);
    assert_near(decide(&[0.0], relayed, from_producer, 2), 0.15);
    assert_near(decide(&[0.0], relayed, none, 0), 0.6);
    // Three Interests in the last period, against a mean of two.
    assert_near(decide(&[0.0, 10.0, 11.0, 12.0], relayed, none, 2), 0.2);
    assert_eq!(decide(&[0.0], none, none, 0), 1.0);
    assert_eq!(after_five_requests("tiered").on_data(&data(0, 1)), 0.0);
}

#[test]
fn modulo_nodes_with_different_labels_share_no_chunk() {
    let kept = |id| {
        let mut policy = admission_at("modulo", Site::new(9, 1).with_node(id, Role::Vehicle));
        let is_kept =
            |&chunk: &u32| policy.on_data(&Arrival::new(Time::ZERO, Name::new(1, chunk))) == 1.0;
        (0..9).filter(is_kept).collect::<Vec<_>>()
    };
    assert_eq!(
        [1, 2, 3, 4, 5].map(kept),
        [vec![0, 4, 8], vec![1, 5], vec![2, 6], vec![3, 7], vec![0, 4, 8]]
    );
}

#[test]
fn the_protocols_cache_where_their_descriptions_say() {
    for (name, vehicle, head, rsu) in [
        ("head-only", 0.0, 1.0, 0.0),
        ("prefetch", 0.0, 0.0, 1.0),
        ("calud", 0.0, 0.0, 1.0),
        ("two-clouds", 1.0, 1.0, 1.0),
        ("name-beacons", 1.0, 1.0, 1.0),
        ("age-rate", 1.0, 1.0, 1.0),
    ] {
        let at = |role, data: Arrival| {
            admission_at(name, Site::new(1, 1).with_node(0, role)).on_data(&data)
        };
        assert_eq!(at(Role::Vehicle, data(0, 1)), vehicle, "{name}");
        assert_eq!(at(Role::Vehicle, data(0, 1).with_cluster_head()), head, "{name}");
        assert_eq!(at(Role::Rsu { base: None }, data(0, 1)), rsu, "{name}");
    }
}

#[test]
fn lowest_rate_halves_a_chunks_requests_for_each_minute_of_age() {
    let mut policy = eviction_with("lowest-rate", "half_life = 1e7", Site::new(2, 1));
    let aged = |content, age_s| data(20, content).with_update(secs(age_s), secs(1));
    for (at_s, content) in [(0, 1), (10, 1), (10, 2), (10, 3)] {
        policy.on_interest(&request(at_s, content));
    }
    // Worth 2/4 and 1.
    policy.after_insert(0, &aged(1, 120));
    policy.after_insert(1, &aged(2, 0));
    assert_eq!(policy.make_room(&aged(3, 59), true), Room::Evict(0));
    assert_eq!(policy.make_room(&aged(3, 61), true), Room::Refuse);
}

#[test]
fn popcc_keeps_a_steady_content_and_forgets_an_old_burst() {
    let mut policy = eviction("popcc", Site::new(2, 1));
    (0..50).for_each(|_| policy.on_interest(&request(1, 1)));
    policy.on_interest(&request(1, 2));
    [1, 2].into_iter().enumerate().for_each(|(slot, it)| policy.after_insert(slot, &data(1, it)));
    assert_eq!(policy.victim(secs(2)), 1);
    [21, 41, 61].into_iter().for_each(|at_s| policy.on_interest(&request(at_s, 2)));
    assert_eq!(policy.victim(secs(81)), 0);
}

#[test]
fn every_rule_names_its_settings() {
    let (admissions, evictions) = (vndn_policies::admissions(), vndn_policies::evictions());
    let admissions = admissions.iter().map(|it| (it.name, it.rule, &it.keys));
    for (name, rule, settings) in
        admissions.chain(evictions.iter().map(|it| (it.name, it.rule, &it.keys)))
    {
        assert!(!rule.is_empty(), "{name}");
        for key in settings.iter().map(|it| &it.name).filter(|key| *key != "table_size") {
            assert!(rule.contains(&format!("`{key}`")), "{name}: {key}");
        }
    }
}
