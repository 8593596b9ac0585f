//! What every policy must do, under any sequence of events.

use std::collections::BTreeSet;
use std::sync::Arc;

use rand::{Rng as _, SeedableRng};
use vndn_core::engine::{
    Cache, Clock, Context, DataPath, Expiry, NodeStatus, PathCapacity, ProducerFields, Purpose,
    Rng, Version, stream, wake,
};
use vndn_core::{
    Admission, Data, Departure, Envelope, Fields, Interest, Motion, Name, Needs, Neighbour, Pose,
    Time, Wakeup,
};

use crate::registry::{AdmissionEntry, EvictionEntry};
use crate::scheme::Site;

const CASES: u64 = 24;

/// Pairs each admission policy with each eviction policy, where either `is_due`.
///
/// # Panics
/// If a pair breaks the store's contract, or does not repeat itself.
pub fn check(
    admissions: &[AdmissionEntry],
    evictions: &[EvictionEntry],
    is_due: impl Fn(&str) -> bool,
) {
    for case in 0..CASES {
        let rng = &mut Rng::seed_from_u64(case);
        let steps: Vec<Step> = (0..rng.random_range(0..150)).map(|_| Step::draw(rng)).collect();
        let store = (
            case as usize / 2,
            [Expiry::Ignore, Expiry::Period, Expiry::Residual][case as usize % 3],
        );
        for admission in admissions {
            let own = admission.terms.eviction;
            assert!(
                evictions.iter().any(|it| it.is_called(own)),
                "`{}` names no known eviction",
                admission.name
            );
            for eviction in evictions.iter().filter(|it| is_due(it.name) || is_due(admission.name))
            {
                let run = || drive(admission, eviction, store, &steps);
                assert!(
                    run() == run(),
                    "{} with {} is not repeatable",
                    admission.name,
                    eviction.name
                );
            }
        }
    }
}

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

impl Step {
    fn draw(rng: &mut Rng) -> Self {
        let longest_gap_ms = [0, 3000, 100_000][rng.random_range(0..3)];
        Self {
            gap_ms: rng.random_range(0..=longest_gap_ms),
            name: Name::new(rng.random_range(0..8), rng.random_range(0..3)),
            lifetime_ms: rng
                .random_bool(0.8)
                .then(|| (rng.random_range(1..60_000), rng.random_range(0..30_000))),
            hops: rng.random_range(1..9),
            heading_deg: rng.random_bool(0.5).then(|| rng.random_range(0.0..360.0)),
            is_solicited: rng.random(),
        }
    }
}

/// Carries only the fields in `needs`, so that a scheme which reads another one fails.
fn packet(step: &Step, now: Time, needs: Needs) -> Data {
    let version = step.lifetime_ms.map(|(period, age)| Version {
        timestamp: now - Time::from_millis(age),
        freshness: Some(Time::from_millis(period)),
    });
    let (has, hops) = (|need| needs.contains(need), step.hops);
    let path = DataPath {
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
        of_producer: ProducerFields {
            class: has(Needs::CLASS).then_some((step.name.content.0 as u8 % 2, hops.into())),
            last_interval_s: has(Needs::LAST_INTERVAL).then_some(hops.into()),
            ..ProducerFields::default()
        },
        ..DataPath::default()
    };
    Data { path, ..Data::new(step.name, version) }
}

/// Calls the hooks that follow a packet, and has the policy hear its own messages. Returns what it
/// wants dropped.
fn pass_on(
    policy: &mut dyn Admission,
    step: &Step,
    now: Time,
    is_hit: bool,
    neighbours: Option<&Vec<Neighbour>>,
) -> Vec<Name> {
    let (mut asked, mut answer) = (Fields::default(), Fields::default());
    policy.before_send_interest(&mut Departure::new(now, step.name, &mut asked));
    let data = Departure::new(now, step.name, &mut answer);
    policy.before_send_data(&mut if is_hit { data.answering(&asked) } else { data });
    let mut wakeup = Wakeup::new(now, Motion::default());
    if let Some(neighbours) = neighbours {
        wakeup = wakeup.with_neighbours(neighbours);
    }
    wake(policy, &mut wakeup);
    for (hop, message) in &wakeup.messages {
        policy.on_message(now, message, Envelope { from: step.hops.into(), hop: *hop, bytes: 100 });
    }
    wakeup.evictions
}

/// Checks the store after each step, and returns all that the schemes decided.
fn drive(
    admission: &AdmissionEntry,
    eviction: &EvictionEntry,
    (capacity, expiry): (usize, Expiry),
    steps: &[Step],
) -> Vec<(f64, BTreeSet<Name>)> {
    let (needs, pair) = (admission.needs | eviction.needs, (admission.name, eviction.name));
    let site = || Site::new(capacity, 7).with_class_weights(&[1.0, 2.0]);
    let mut cache = Cache::new(
        capacity,
        admission.with_settings(Default::default())(site()),
        eviction.with_settings(Default::default())(site()),
        Clock::exact(expiry),
        stream(7, Purpose::Admission, 0),
    );
    let cx = &mut Context::default();
    // What a table such as NFD's holds, if it does as the cache tells it.
    let mut mirror = BTreeSet::new();
    let take = |step: &Step| {
        cx.now += Time::from_millis(step.gap_ms);
        let now = cx.now;
        let mut hit = None;
        if step.is_solicited {
            cache.on_interest(&Interest::new(step.name, 0, 1), step.hops.is_multiple_of(2), cx);
            hit = cache.lookup(step.name, cx);
        }
        assert!(
            expiry != Expiry::Residual || !hit.is_some_and(|it| it.has_expired(now)),
            "{pair:?}"
        );
        let channel_usage = needs.contains(Needs::CHANNEL_USAGE).then_some(0.2);
        let here = NodeStatus {
            is_own_request: step.is_solicited && step.hops.is_multiple_of(2),
            is_cluster_head: step.hops > 4,
            channel_usage,
            neighbours: needs.contains(Needs::NEIGHBOURS).then(|| {
                Arc::new(
                    (1..step.hops)
                        .map(|id| Neighbour::new(id.into(), now, Motion::default()))
                        .collect(),
                )
            }),
        };
        let neighbours = here.neighbours.clone();
        let decision = hit
            .is_none()
            .then(|| cache.offer(&packet(step, now, needs), step.is_solicited, here, cx));
        cx.evicted.drain(..).for_each(|name| assert!(mirror.remove(&name), "{pair:?}"));
        mirror.extend(decision.filter(|it| it.kept).map(|_| step.name));
        for name in
            pass_on(&mut **cache.admission(), step, now, hit.is_some(), neighbours.as_deref())
        {
            assert_eq!(cache.drop_copy(name, cx), mirror.remove(&name), "{pair:?}");
            cx.evicted.clear();
        }
        assert_eq!(mirror, cache.chunks().map(|(name, _)| name).collect(), "{pair:?}");
        assert!(mirror.len() <= capacity, "{pair:?}");
        (decision.map_or(-1.0, |it| it.probability), mirror.clone())
    };
    steps.iter().map(take).collect()
}
