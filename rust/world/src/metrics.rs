//! The metrics that only the whole world can work out, and the list of all metrics.

use std::sync::LazyLock;

use vndn_core::engine::{Figure, Recorder, declared_in};
use vndn_core::{Metric, Metrics, Time};
use vndn_links::{cellular, wires};

use crate::description::Description;
use crate::outcome::{Fate, RadioTotals};
use crate::registry::Registry;

/// The time that the radios have spent after the warm-up.
#[derive(Default)]
pub(crate) struct Airtime {
    pub radio: RadioTotals,
    /// For how long they have been on the air.
    pub on_air_s: f64,
    /// The airtime of the schemes' messages, and of the applications' if there is any.
    pub control: Time,
    pub application: Option<Time>,
}

pub(crate) const AIRTIME: &[Figure<Airtime>] =
    &[
        (
            Metric::mean("channel_busy_ratio").label("Channel busy ratio").means(
                "the share of a radio's active time spent sending, receiving or sensing frames",
            ),
            |time| (time.on_air_s > 0.0).then(|| (time.radio.busy_s / time.on_air_s).min(1.0)),
        ),
        (
            Metric::sum("airtime_s").label("Airtime").headline().on_roads().means(
                "the total duration of transmissions, with MAC retries and acknowledgements",
            ),
            |time| Some(time.radio.airtime_s),
        ),
        (
            Metric::sum("control_airtime_s")
                .label("Airtime of messages")
                .on_roads()
                .means("the airtime of `control_bytes`"),
            |time| Some(time.control.secs()),
        ),
        (
            Metric::sum("application_airtime_s")
                .label("Airtime of application messages")
                .on_roads()
                .means("the airtime of `application_bytes`"),
            |time| time.application.map(Time::secs),
        ),
    ];

/// The requests that have failed.
pub(crate) struct Failures {
    pub fates: Vec<Fate>,
    pub knows_paths: bool,
    pub has_deadline: bool,
}

impl Failures {
    fn count(&self, fate: Fate) -> Option<f64> {
        Some(self.fates.iter().filter(|&&other| other == fate).count() as f64)
    }
}

pub(crate) const FAILURES: &[Figure<Failures>] = &[
    (
        Metric::count("failed_no_path").label("Failures without a path").means(
            "incomplete requests whose consumer never had a path to a producer; only where RSUs \
             produce and there is no base station",
        ),
        |all| all.count(Fate::NoPath).filter(|_| all.knows_paths),
    ),
    (
        Metric::count("failed_consumer_left")
            .label("Failures: consumer left")
            .on_roads()
            .means("other requests whose consumer left the road"),
        |all| all.count(Fate::ConsumerLeft),
    ),
    (
        Metric::count("failed_out_of_retries")
            .label("Failures: out of retries")
            .on_roads()
            .means("those that used up `workload.retries`"),
        |all| all.count(Fate::OutOfRetries),
    ),
    (
        Metric::count("failed_run_ended")
            .label("Failures: run ended")
            .on_roads()
            .means("those that were still open at the end"),
        |all| all.count(Fate::RunEnded),
    ),
    (
        Metric::count("failed_deadline")
            .label("Failures: deadline passed")
            .means("those whose deadline passed"),
        |all| all.count(Fate::Deadline).filter(|_| all.has_deadline),
    ),
];

/// The metrics that every result of a program lists, in that order. One line here adds a feature's.
pub fn declared(registry: &Registry) -> Vec<Metric> {
    let mut all = [
        Recorder::metrics(),
        declared_in(AIRTIME),
        declared_in(FAILURES),
        declared_in(cellular::FIGURES),
        declared_in(wires::backhaul::FIGURES),
        declared_in(wires::traffic::FIGURES),
        declared_in(vndn_mobility::live::FIGURES),
    ]
    .concat();
    for &metric in registry.declarations().flat_map(|declared| &*declared.metrics) {
        if metric.is_unprefixed() && all.iter().all(|known| known.name() != metric.name()) {
            all.push(metric);
        }
    }
    all
}

/// Those metrics, with no values yet.
pub(crate) fn blank(declared: &[Metric]) -> Metrics {
    let mut metrics = Metrics::default();
    declared.iter().for_each(|&metric| metrics.set(metric, None));
    metrics
}

/// The descriptions of the built-in metrics that have no prefix.
pub fn built_in() -> &'static [Description] {
    static ALL: LazyLock<Vec<Description>> =
        LazyLock::new(|| Description::of_all("", &declared(&Registry::built_in())));
    &ALL
}
