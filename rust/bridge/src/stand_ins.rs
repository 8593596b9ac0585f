//! What a policy is shown in place of the fields that stock packets lack.

use vndn_core::engine::{PathCapacity, Version};
use vndn_core::{Data, Needs, Pose, Time};

const NO_TIMESTAMP: &str =
    "Data has a FreshnessPeriod and no timestamp, so its age counts from its arrival at each node";

/// What stands in for each field that stock packets lack.
const FALLBACKS: [(Needs, &str); 6] = [
    (Needs::CACHES_REACHED, "packets do not count caches, so every hop counts as one"),
    (
        Needs::PATH_CAPACITY,
        "packets do not sum capacities, so each cache takes the path to end at itself",
    ),
    (
        Needs::DRAWN_CACHE.union(Needs::CENTRAL_CACHE),
        "packets mark no cache, so the first below the provider is taken",
    ),
    (
        Needs::CLASS,
        "Data has no class or popularity density, so all are alike and a full store takes no more",
    ),
    (
        Needs::LAST_INTERVAL,
        "Data does not say how long its last version lasted, so its FreshnessPeriod is taken",
    ),
    (Needs::REQUEST_TIME, "Interests have no timestamp, so each counts as a request of its own"),
];

pub fn warnings(needs: Needs) -> impl Iterator<Item = &'static str> {
    FALLBACKS
        .iter()
        .filter(move |(lacking, _)| needs.intersects(*lacking))
        .map(|(_, warning)| *warning)
}

pub fn reads_hops(needs: Needs) -> bool {
    let of_the_path =
        Needs::CACHES_REACHED | Needs::PATH_CAPACITY | Needs::DRAWN_CACHE | Needs::CENTRAL_CACHE;
    needs.intersects(Needs::HOPS | Needs::PROVIDER | of_the_path)
}

pub fn with_lifetime(
    mut data: Data,
    freshness: Option<Time>,
    now: Time,
    warn: impl Fn(&'static str),
) -> Data {
    if data.version.is_none() && freshness.is_some() {
        warn(NO_TIMESTAMP);
        data.version = Some(Version { timestamp: now, freshness });
    }
    data
}

pub fn with_fields(
    mut data: Data,
    needs: Needs,
    capacity: u32,
    warn: impl Fn(&'static str),
) -> Data {
    if needs.is_empty() {
        return data;
    }
    let (hops, path) = (data.path.hops.unwrap_or(0), &mut data.path);
    if hops > 0 && needs.contains(Needs::PROVIDER) && path.provider.is_none() {
        warn(
            "only vndn's ad hoc face carries the provider's heading, so every provider counts as going another way",
        );
    }
    let hops = hops.clamp(1, 127);
    (path.hops, path.caches_reached) = (Some(hops), Some(hops));
    path.provider.get_or_insert(Pose::default());
    path.path_capacity = Some(PathCapacity { caches: hops, sender: 0, ahead: capacity });
    (path.caches_to_drawn, path.caches_to_central) = (Some(1 - hops as i8), Some(1 - hops as i8));
    path.of_producer.class = Some((0, 1.0));
    let freshness = data.version.and_then(|it| it.freshness).unwrap_or_default();
    path.of_producer.last_interval_s = Some(freshness.secs() as f32);
    data
}
