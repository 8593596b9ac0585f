//! Refuses values that are impossible, past a limit, or without effect.

use super::{DEFAULT_CONSUMERS, Fading, Range, Road, RsuRole, Scenario};
use crate::unknown;

/// The longest run, and the longest lifetime: about four months.
const MAX_SECONDS: f64 = 1e7;
/// Requests whose delay is kept in memory.
const MAX_REQUESTS: f64 = 2e8;
/// What fits one 802.11 frame together with its headers.
const MAX_RADIO_CHUNK_BYTES: f64 = 2100.0;
const MAX_RSUS: usize = 10_000;

/// What is wrong, and the key whose place the message should name.
#[derive(Debug)]
pub struct Problem {
    pub key: String,
    pub text: String,
}

impl Problem {
    pub fn new(key: &str, text: impl Into<String>) -> Self {
        Self { key: key.to_owned(), text: text.into() }
    }

    /// Rewords serde's message for someone who does not write Rust.
    pub fn from_serde(key: String, message: &str) -> Self {
        let mut quoted = message.split('`').skip(1).step_by(2);
        let text = match (message.split_whitespace().take(2).collect::<Vec<_>>(), quoted.next()) {
            (words, Some(name)) if words[0] == "unknown" => {
                let what = if words[1] == "field" { "key" } else { "value" };
                format!("`{key}`: {}", unknown(what, name, quoted))
            }
            (words, _) if matches!(words.first(), Some(&("must" | "is"))) => {
                format!("`{key}` {message}")
            }
            _ => {
                let plain = message
                    .replace("a nonzero usize", "a whole number from 1")
                    .replace("a nonzero u32", "a whole number from 1")
                    .replace("u32", "a whole number from 0 to 4294967295")
                    .replace("u8", "a whole number from 0 to 255")
                    .replace("f64", "a number with a decimal point")
                    .replace("missing field", "it lacks")
                    .replace("unit variant", "a word");
                format!("`{key}`: {plain}")
            }
        };
        Self { key, text }
    }
}

fn within(key: &str, value: impl Into<f64>, low: f64, high: f64) -> Result<(), Problem> {
    let value = value.into();
    require((low..=high).contains(&value), key, || {
        format!("`{key}` must lie between {low} and {high}, not {value}")
    })
}

fn range_within(key: &str, range: Range, low: f64, high: f64) -> Result<(), Problem> {
    within(key, range.0, low, high).and(within(key, range.1, low, high))
}

fn require(holds: bool, key: &str, text: impl FnOnce() -> String) -> Result<(), Problem> {
    if holds { Ok(()) } else { Err(Problem::new(key, text())) }
}

pub fn check(scenario: &Scenario) -> Result<(), Problem> {
    let Scenario { duration, warmup, content, workload, .. } = scenario;
    within("duration", *duration, 0.001, MAX_SECONDS)?;
    within("warmup", *warmup, 0.0, MAX_SECONDS)?;
    require(warmup < duration, "warmup", || {
        format!("`warmup` ({warmup} s) must be shorter than `duration` ({duration} s)")
    })?;
    within("content.catalog", content.catalog, 1.0, 1e9)?;
    within("content.chunks", content.chunks, 1.0, 1e6)?;
    if let Some(range) = content.freshness.0 {
        range_within("content.freshness", range, 0.001, MAX_SECONDS)?;
    }
    within("workload.consumers", workload.consumers.unwrap_or(1), 1.0, 1e6)?;
    within("workload.zipf", workload.zipf, 0.0, 20.0)?;
    within("workload.rate", workload.rate, 1e-6, 1e6)?;
    require(workload.rate * duration <= MAX_REQUESTS, "workload.rate", || {
        format!("`workload.rate` times `duration` is past the limit of {MAX_REQUESTS} requests")
    })?;
    within("workload.window", workload.window, 1.0, 10_000.0)?;
    within("workload.timeout", workload.timeout, 0.001, 3600.0)?;
    within("workload.timeout_backoff", workload.timeout_backoff, 1.0, 100.0)?;
    within("workload.timeout_max", workload.timeout_max, 0.001, 3600.0)?;
    require(workload.timeout <= workload.timeout_max, "workload.timeout_max", || {
        "`workload.timeout_max` must be at least `workload.timeout`; raise it".to_owned()
    })?;
    within("forwarding.interest_lifetime", scenario.forwarding.interest_lifetime, 0.001, 3600.0)?;
    if scenario.is_wired() {
        check_wired(scenario)
    } else {
        check_road(scenario).and(check_forwarding(scenario)).and(check_radio(scenario))
    }
}

fn check_road(scenario: &Scenario) -> Result<(), Problem> {
    let road = &scenario.mobility;
    within("content.chunk_bytes", scenario.content.chunk_bytes, 1.0, MAX_RADIO_CHUNK_BYTES)?;
    require(scenario.rsu.len() <= MAX_RSUS, "rsu", || format!("the limit is {MAX_RSUS} RSUs"))?;
    for (index, rsu) in scenario.rsu.iter().enumerate() {
        within(&format!("rsu[{index}].x"), rsu.x, -1e8, 1e8)?;
        within(&format!("rsu[{index}].y"), rsu.y, -1e8, 1e8)?;
    }
    let produces = scenario.rsu.iter().any(|rsu| rsu.role == RsuRole::Producer);
    require(produces || scenario.rsu.is_empty(), "rsu", || {
        "every `rsu` is a cache, so no content exists; make one a producer".to_owned()
    })?;
    if road.trace.is_some() {
        return Ok(());
    }
    within("mobility.length", road.length, 100.0, 200_000.0)?;
    within("mobility.lanes", road.lanes, 1.0, 8.0)?;
    within("mobility.vehicles", road.vehicles, 1.0, 100_000.0)?;
    range_within("mobility.speed_kmh", road.speed_kmh, 1.0, 300.0)?;
    if road.road == Road::Grid {
        within("mobility.blocks", road.blocks, 1.0, 200.0)?;
        require(road.length / f64::from(road.blocks) >= 50.0, "mobility.blocks", || {
            "`mobility.length` over `mobility.blocks` must be at least 50 m".to_owned()
        })?;
    }
    let consumers = scenario.workload.consumers.unwrap_or(DEFAULT_CONSUMERS);
    require(consumers <= road.vehicles, "workload.consumers", || {
        format!(
            "`workload.consumers` ({consumers}) is more than `mobility.vehicles` ({}); lower it",
            road.vehicles
        )
    })
}

fn check_forwarding(Scenario { forwarding: rules, .. }: &Scenario) -> Result<(), Problem> {
    within("forwarding.hop_limit", rules.hop_limit, 1.0, 100.0)?;
    within("forwarding.data_defer", rules.data_defer, 0.0, 10.0)?;
    within("forwarding.interest_defer", rules.interest_defer, 0.0, 10.0)?;
    within("forwarding.interest_defer_near", rules.interest_defer_near, 0.0, 10.0)?;
    within("forwarding.interest_jitter", rules.interest_jitter, 0.0, 10.0)?;
    within("forwarding.defer_range", rules.defer_range, 1.0, 1e5)?;
    within("forwarding.relay_range", rules.relay_range.unwrap_or(1.0), 1.0, 1e7)?;
    within("forwarding.answer_hold", rules.answer_hold, 0.0, 10.0)?;
    within("forwarding.ack_timeout", rules.ack_timeout, 0.001, 60.0)?;
    within("forwarding.repeats", rules.repeats, 0.0, 100.0)
}

fn check_radio(Scenario { radio, .. }: &Scenario) -> Result<(), Problem> {
    within("radio.power_dbm", radio.power_dbm, -30.0, 60.0)?;
    require([3, 6, 12].contains(&radio.rate_mbps), "radio.rate_mbps", || {
        format!("`radio.rate_mbps` must be 3, 6 or 12, not {}", radio.rate_mbps)
    })?;
    within("radio.loss_exponent", radio.loss_exponent, 1.0, 8.0)?;
    within("radio.reference_loss_db", radio.reference_loss_db, 0.0, 150.0)?;
    radio.nakagami_m.iter().try_for_each(|&m| within("radio.nakagami_m", m, 0.5, 100.0))?;
    let [near, far] = radio.nakagami_distances;
    within("radio.nakagami_distances", near, 0.0, 1e5)?;
    within("radio.nakagami_distances", far, near, 1e5)?;
    within("radio.noise_figure_db", radio.noise_figure_db, 0.0, 40.0)?;
    within("radio.sensitivity_dbm", radio.sensitivity_dbm, -140.0, 0.0)?;
    within("radio.carrier_sense_dbm", radio.carrier_sense_dbm, -140.0, 0.0)?;
    within("radio.preamble_dbm", radio.preamble_dbm, -140.0, 0.0)?;
    within("radio.preamble_snr_db", radio.preamble_snr_db, 0.0, 40.0)?;
    within("radio.queue_frames", radio.queue_frames, 1.0, 100_000.0)?;
    within("radio.queue_delay", radio.queue_delay, 0.001, 60.0)
}

fn check_wired(scenario: &Scenario) -> Result<(), Problem> {
    let wired = &scenario.wired;
    within("content.chunk_bytes", scenario.content.chunk_bytes, 1.0, 1e9)?;
    within("wired.delay", wired.delay, 1e-6, 60.0)?;
    within("wired.producer_delay", wired.producer_delay, 1e-6, 60.0)?;
    within("wired.tree_branching", wired.tree_branching, 1.0, 1000.0)?;
    within("wired.tree_depth", wired.tree_depth, 1.0, 100.0)
}

/// Why a key that the user set would change nothing, if that is so.
pub fn why_unused(scenario: &Scenario, key: &str) -> Option<&'static str> {
    let (section, name) = key.split_once('.').unwrap_or((key, ""));
    let Scenario { mobility, radio, wired, .. } = scenario;
    let for_radio = matches!(section, "mobility" | "rsu" | "radio" | "forwarding")
        && name != "interest_lifetime";
    match (section, name) {
        _ if for_radio && scenario.is_wired() => Some("on a wired topology"),
        ("wired", _) if !scenario.is_wired() => Some("without `wired.topology`"),
        ("wired", "tree_branching" | "tree_depth") if !wired.is_tree() => Some("on a GraphML file"),
        ("mobility", _) if mobility.trace.is_some() && name != "trace" => {
            Some("beside `mobility.trace`")
        }
        ("mobility", "blocks") if mobility.road != Road::Grid => Some("on a highway"),
        ("radio", "nakagami_m" | "nakagami_distances") if radio.fading == Fading::None => {
            Some("without fading")
        }
        _ => None,
    }
}
