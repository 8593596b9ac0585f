//! Refuses keys of several sections that contradict each other. The range of a single key is in its
//! declaration, and what a scheme requires is in the scheme's.

use vndn_core::engine::{Expiry, Versions};
use vndn_core::keys::{Problem, require, within};
use vndn_core::strategy::Network;
use vndn_core::wire::Signature;
use vndn_demand::content::Provider;
use vndn_demand::workload::DEFAULT_CONSUMERS;
use vndn_mobility::sites::Rsu;

use crate::nodes::groups;
use crate::scenario::Scenario;

/// What fits one 802.11 frame together with its headers.
const MAX_RADIO_CHUNK_BYTES: f64 = 2100.0;
/// A page of a region's tables lists them all.
const MAX_RSUS_IN_REGION: usize = 40;

pub fn check(scenario: &Scenario) -> Result<(), Problem> {
    let Scenario { duration, warmup, mobility, .. } = scenario;
    let text = format!("`warmup` ({warmup} s) must be shorter than `duration` ({duration} s)");
    require(warmup < duration, "warmup", text)?;
    // Other applications may make all the traffic, and live traffic has metrics without any.
    let has_other_work = !scenario.application.is_empty() || mobility.live;
    scenario.demand().check((!scenario.is_wired()).then_some(mobility.vehicles), has_other_work)?;
    check_lifetimes(scenario)?;
    groups::check(&scenario.group, scenario.rsu.len(), scenario.is_wired())?;
    if scenario.is_wired() {
        return Ok(());
    }
    scenario.roads().check()?;
    scenario.radio.check()?;
    scenario.cellular.check()?;
    check_road(scenario).and(check_rsus(scenario))
}

/// This check follows the strategy's defaults, since those may switch the cells on.
pub fn check_producers(scenario: &Scenario) -> Result<(), Problem> {
    let has_rsu = scenario.has_default_rsu() || scenario.rsu.iter().any(Rsu::is_producer);
    if has_rsu || scenario.has_cells() || scenario.network() != Network::Road {
        return Ok(());
    }
    Err(if scenario.rsu.is_empty() {
        let text = "with `cellular.replaces_rsu` and no base station, no content exists; choose a strategy that uses one, such as hybrid";
        Problem::new("cellular.replaces_rsu", text)
    } else {
        Problem::new("rsu", "every `rsu` is a cache, so no content exists; make one a producer")
    })
}

fn check_road(scenario: &Scenario) -> Result<(), Problem> {
    let Scenario { mobility, neighbours, content, .. } = scenario;
    let extra_bytes = scenario.security.signature.bytes() - Signature::Digest.bytes();
    within(
        "content.chunk_bytes",
        content.chunk_bytes,
        1.0,
        MAX_RADIO_CHUNK_BYTES - extra_bytes as f64,
    )?;
    let text = "`neighbours.timeout` must be longer than `neighbours.beacon_period`; raise it";
    require(neighbours.timeout > neighbours.beacon_period, "neighbours.timeout", text)?;
    let (key, vehicles) =
        mobility.trips.map_or(("vehicles", mobility.vehicles), |trips| ("trips", trips));
    let consumers = scenario.workload.consumers.unwrap_or(DEFAULT_CONSUMERS).or_all(vehicles);
    let text = format!(
        "`workload.consumers` ({consumers}) is more than `mobility.{key}` ({vehicles}); lower it"
    );
    require(consumers <= vehicles || mobility.trace.is_some(), "workload.consumers", text)?;
    let problem = if scenario.has_regions() {
        "RSUs with a `region` have base stations of their own; remove one of the two"
    } else if scenario.consistency.is_on() {
        "`consistency.method` does not reach the base stations' stores; set it to \"none\""
    } else {
        return Ok(());
    };
    require(
        !scenario.has_cells(),
        "cellular.enabled",
        format!("beside `cellular.enabled`, {problem}"),
    )
}

fn check_lifetimes(scenario: &Scenario) -> Result<(), Problem> {
    const KEEPS_STALE: &str = "stores that keep stale copies; set `cache.expiry` = \"ignore\"";
    let (versions, expiry) = (scenario.content.versions, scenario.cache.expiry);
    let text = "with `content.versions` = \"random\" no node knows a lifetime; set `cache.expiry` = \"ignore\"";
    require(versions != Versions::Random || expiry == Expiry::Ignore, "content.versions", text)?;
    let classes = scenario.demand().classes();
    let changing = classes.iter().filter(|class| class.freshness.is_some()).count();
    let for_must_be_fresh = match versions {
        _ if !scenario.workload.must_be_fresh => None,
        Versions::Random => {
            Some("a FreshnessPeriod, which Data lacks with `content.versions` = \"random\"")
        }
        _ if changing < classes.len() => {
            Some("a FreshnessPeriod on all Data; set `content.freshness`")
        }
        _ => (expiry != Expiry::Ignore).then_some(KEEPS_STALE),
    };
    let for_consistency = match versions {
        _ if !scenario.consistency.is_on() => None,
        _ if changing == 0 => Some("contents that change; set `content.freshness`"),
        Versions::OnDemand => {
            Some("versions that are made unasked; set `content.versions` = \"random\"")
        }
        _ => matches!(expiry, Expiry::Residual | Expiry::Carried).then_some(KEEPS_STALE),
    };
    let lacks =
        [("workload.must_be_fresh", for_must_be_fresh), ("consistency.method", for_consistency)];
    let first = lacks.into_iter().find_map(|(key, what)| Some((key, what?)));
    first.map_or(Ok(()), |(key, what)| Err(Problem::new(key, format!("`{key}` needs {what}"))))
}

fn check_rsus(scenario: &Scenario) -> Result<(), Problem> {
    let (rsus, has_regions) = (&scenario.rsu, scenario.has_regions());
    let produces = rsus.iter().any(Rsu::is_producer);
    let text =
        "with `content.provider` = \"nearest-vehicle\", an `rsu` can only be a cache, in no region";
    require(scenario.content.provider == Provider::Rsu || !has_regions && !produces, "rsu", text)?;
    if !has_regions {
        return Ok(());
    }
    let text = "once an `rsu` has a region, all must have one and be caches; the origin produces";
    require(!produces && rsus.iter().all(|rsu| rsu.region.is_some()), "rsu", text)?;
    let size = |rsu: &Rsu| rsus.iter().filter(|other| other.region == rsu.region).count();
    let text = format!("the limit is {MAX_RSUS_IN_REGION} RSUs in one region");
    require(rsus.iter().all(|rsu| size(rsu) <= MAX_RSUS_IN_REGION), "rsu", text)?;
    // An Interest goes to the RSU, its base station, and another RSU or the origin.
    within("forwarding.hop_limit", scenario.forwarding.hop_limit, 3.0, 100.0)
}
