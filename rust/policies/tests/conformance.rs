//! What every scheme in the registry must do, under any sequence of events. A new policy is
//! tested here as soon as it is registered.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use vndn_core::engine::{
    Cache, Circumstances, Clock, Context, Data, DataFields, Expiry, Notes, Outbox, PathCapacity,
    Pose, Purpose, Recorder, Version, stream,
};
use vndn_core::{Admission, Eviction, Name, Needs, Time};
use vndn_policies::Site;
use vndn_policies::registry::{Entry, admissions, evictions};

#[derive(Clone, Debug)]
struct Step {
    gap_ms: i64,
    name: Name,
    /// The FreshnessPeriod and the age.
    lifetime_ms: Option<(i64, i64)>,
    hops: u8,
    heading_deg: Option<f32>,
    is_solicited: bool,
}

fn steps() -> impl Strategy<Value = Vec<Step>> {
    let gap = prop_oneof![Just(0), 0..3000_i64, 0..100_000_i64];
    let lifetime = prop::option::weighted(0.8, (1..60_000_i64, 0..30_000_i64));
    let parts = (
        gap,
        0..8_u32,
        0..3_u32,
        lifetime,
        1..9_u8,
        prop::option::of(0.0..360.0_f32),
        any::<bool>(),
    );
    let step =
        parts.prop_map(|(gap_ms, content, chunk, lifetime_ms, hops, heading_deg, is_solicited)| {
            Step {
                gap_ms,
                name: Name::new(content, chunk),
                lifetime_ms,
                hops,
                heading_deg,
                is_solicited,
            }
        });
    prop::collection::vec(step, 0..150)
}

/// Carries only the fields in `needs`, so that a scheme which reads another one fails.
fn packet(step: &Step, now: Time, needs: Needs) -> Data {
    let version = step.lifetime_ms.map(|(period, age)| Version {
        timestamp: now - Time::from_millis(age),
        freshness: Some(Time::from_millis(period)),
    });
    let (has, hops) = (|need| needs.contains(need), step.hops);
    let fields = DataFields {
        hops: has(Needs::HOPS).then_some(hops),
        provider: has(Needs::PROVIDER)
            .then(|| Pose { heading_deg: step.heading_deg, ..Pose::default() }),
        caches_reached: has(Needs::CACHES_REACHED).then_some(hops),
        path_capacity: has(Needs::PATH_CAPACITY).then_some(PathCapacity {
            caches: 4,
            sender: 5,
            ahead: 20,
        }),
        caches_to_drawn: has(Needs::DRAWN_CACHE).then_some(2 - hops as i8),
        caches_to_central: has(Needs::CENTRAL_CACHE).then_some(3 - hops as i8),
        notes: Notes {
            class: has(Needs::CLASS).then_some((step.name.content.0 as u8 % 2, hops.into())),
            last_interval_s: has(Needs::LAST_INTERVAL).then_some(hops.into()),
        },
        ..DataFields::default()
    };
    Data { fields, ..Data::new(step.name, version) }
}

/// Checks the store after each step, and returns all that the schemes decided.
fn drive(
    admission: &Entry<dyn Admission>,
    eviction: &Entry<dyn Eviction>,
    (capacity, expiry): (usize, Expiry),
    steps: &[Step],
) -> Vec<(f64, BTreeSet<Name>)> {
    let (needs, pair) = (admission.needs | eviction.needs, (admission.name, eviction.name));
    let site = || Site::new(capacity, 7).with_class_weights(&[1.0, 2.0]);
    let mut cache = Cache::new(
        capacity,
        (admission.configure)(admission.defaults.clone()).unwrap()(site()),
        (eviction.configure)(eviction.defaults.clone()).unwrap()(site()),
        Clock::exact(expiry),
        stream(7, Purpose::Admission, 0),
    );
    let (mut recorder, mut outbox, mut now) = (Recorder::default(), Outbox::default(), Time::ZERO);
    // What a table such as NFD's holds, if it does as the cache tells it.
    let mut mirror = BTreeSet::new();
    let take = |step: &Step| {
        now += Time::from_millis(step.gap_ms);
        let cx = &mut Context::at(now, &mut recorder, &mut outbox);
        let mut hit = None;
        if step.is_solicited {
            cache.on_interest(step.name, None, cx);
            hit = cache.lookup(step.name, cx);
        }
        assert!(
            expiry != Expiry::Residual || !hit.is_some_and(|it| it.has_expired(now)),
            "{pair:?}"
        );
        let channel_usage = needs.contains(Needs::CHANNEL_USAGE).then_some(0.2);
        let here = Circumstances {
            is_own_request: step.is_solicited && step.hops.is_multiple_of(2),
            channel_usage,
        };
        let decision = hit
            .is_none()
            .then(|| cache.offer(&packet(step, now, needs), step.is_solicited, here, cx));
        outbox.evicted.drain(..).for_each(|name| assert!(mirror.remove(&name), "{pair:?}"));
        mirror.extend(decision.filter(|it| it.kept).map(|_| step.name));
        assert_eq!(mirror, cache.chunks().map(|(name, _)| name).collect(), "{pair:?}");
        assert!(mirror.len() <= capacity, "{pair:?}");
        (decision.map_or(-1.0, |it| it.probability), mirror.clone())
    };
    steps.iter().map(take).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_pair_keeps_the_stores_contract_and_repeats_itself(
        steps in steps(),
        capacity in 0..12_usize,
        expiry in prop::sample::select(&[Expiry::Ignore, Expiry::Period, Expiry::Residual][..]),
    ) {
        for admission in &admissions() {
            for eviction in &evictions() {
                let run = || drive(admission, eviction, (capacity, expiry), &steps);
                prop_assert!(run() == run(), "{} with {} is not repeatable", admission.name, eviction.name);
            }
        }
    }
}

fn check_names<P: ?Sized>(entries: &[Entry<P>]) {
    let mut seen = BTreeSet::new();
    for entry in entries {
        for name in [entry.name].iter().chain(entry.aliases) {
            let is_plain =
                name.bytes().all(|it| matches!(it, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_'));
            assert!(is_plain, "`{name}`: a name has only a to z, digits, - and _");
            assert!(seen.insert(*name), "two schemes are called `{name}`");
        }
        assert!(!entry.summary.is_empty() && !entry.source.is_empty(), "{}", entry.name);
    }
}

#[test]
fn every_scheme_has_a_name_of_its_own_and_an_eviction_that_exists() {
    check_names(&admissions());
    check_names(&evictions());
    for admission in admissions() {
        assert!(
            evictions().iter().any(|it| Some(it.name) == admission.eviction),
            "{}",
            admission.name
        );
    }
}
