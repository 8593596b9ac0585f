//! The section `[workload]`, and the list `[[flash_crowd]]`.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use vndn_config::{Section, Shape};
use vndn_core::Capabilities;
use vndn_core::keys::{Form, MAX_SECONDS, Value, Values};
use vndn_inputs::requests::FIELDS;
use vndn_inputs::text::Columns;

/// `workload.consumers` on a road, where it is not set.
pub const DEFAULT_CONSUMERS: Consumers = Consumers::Count(20);
const LOG: &str = "workload.log";
const BIRTHS: &str = "workload.births";

pub fn sections() -> [Section; 2] {
    let crowds = "Requests for one content, on top of the others.";
    [
        Section::new(
            "workload",
            "The requests, and how a consumer fetches them.",
            Workload::keys(),
        ),
        Section::new("flash_crowd", crowds, FlashCrowd::keys()).shaped(Shape::List),
    ]
}

vndn_core::keys! {
    pub struct Workload {
        /// How many nodes ask, or "all". Default: 20 vehicles, or every consumer of a wired topology.
        consumers: Option<Consumers> = None => example("20"), within(1, 1e6), implied(usual_consumers);
        /// The exponent of Zipf's law.
        zipf: f64 = 1.0 => within(0, 20), not_beside(LOG), not_beside(BIRTHS), label("Zipf exponent");
        /// Mandelbrot's q: rank k is asked for in proportion to (k + q)^−zipf.
        zipf_plateau: f64 = 0.0 => within(0, 1e9), not_beside(LOG), not_beside(BIRTHS);
        /// The requests a second in the whole network.
        rate: f64 = 0.3 => within(0, 1e6), not_beside(LOG), not_beside("workload.consumer_rate"),
            label("Request rate (1/s)");
        /// The same for each consumer, in place of `rate`.
        consumer_rate: Option<f64> = None => example("0.015"), within(1e-9, 1e6), not_beside(LOG),
            label("Requests per consumer (1/s)");
        /// Shot noise, in place of a catalog: the new contents a second.
        births: Option<f64> = None => example("0.1"), within(1e-6, 1e6), not_beside(LOG),
            label("New contents (1/s)");
        /// Their requests fall to 1/e in this time.
        fade: f64 = 60.0 => within(0.001, MAX_SECONDS), only_with(BIRTHS);
        /// Their expected totals are Pareto with this shape.
        volume_shape: f64 = 1.5 => within(1.01, 1000), only_with(BIRTHS);
        /// A file of requests, in place of the keys above.
        log: Option<PathBuf> = None => example("'ratings.csv'"), form(Form::File);
        /// The columns of a log whose layout is not known.
        columns: Option<String> = None => example("'content=2,time=4'"), only_with(LOG);
        /// A row's time is its time since the log's first, times this.
        log_stretch: f64 = 1.0 => within(1e-12, 1e12), only_with(LOG);
        /// Then this is added.
        log_shift: f64 = 0.0 => within(-1e12, MAX_SECONDS), only_with(LOG);
        /// Or "periodic", where the consumers take turns.
        arrivals: Arrivals = Arrivals::Poisson => not_beside(LOG), not_beside(BIRTHS);
        /// Nobody asks before this time.
        start: f64 = 0.0 => within(0, MAX_SECONDS);
        /// Consumers ask only for contents whose place is this near.
        locality: Option<f64> = None => example("300.0"), within(1, 1e7), not_beside(LOG), not_beside(BIRTHS);
        /// A request fails unless it completes within this time. Default: none.
        deadline: Option<f64> = None => example("1.0"), within(0.001, MAX_SECONDS), label("Deadline (s)");
        /// If true, no store answers once a FreshnessPeriod has passed since the copy arrived.
        must_be_fresh: bool = false;
    }
}

vndn_core::keys! {
    #[derive(Copy)]
    pub struct FlashCrowd {
        /// When the crowd begins to ask.
        start: f64 = 0.0 => example("100.0");
        /// For how long it asks.
        duration: f64 = 1.0 => example("30.0"), within(0.001, MAX_SECONDS);
        /// Its requests a second.
        rate: f64 = 1.0 => example("2.0");
        /// They come from the vehicles near this place. Default: from any.
        x: Option<f64> = None => example("500.0"), within(-1e8, 1e8);
        /// The same to the north.
        y: Option<f64> = None => example("500.0"), within(-1e8, 1e8);
        /// How near those vehicles are.
        radius: Option<f64> = None => example("200.0"), within(1, 1e7);
        /// The content's rank. Default: a new one.
        content: Option<u32> = None => example("50"), within(1, 1e9);
    }
}

fn usual_consumers(run: &Values) -> Value {
    if run.provides(Capabilities::RADIO) { DEFAULT_CONSUMERS } else { Consumers::All }.into()
}

impl Workload {
    pub(crate) fn columns(&self) -> Result<Columns, String> {
        Columns::parse(self.columns.as_deref().unwrap_or_default(), &FIELDS)
    }

    /// Births begin ten `fade`s before the first request, which so meets a steady state.
    pub fn span_of_births_s(&self, end_s: f64) -> f64 {
        end_s - self.start + 10.0 * self.fade
    }

    /// Whether requests go by `content.catalog`, whose popularity stays as it is.
    pub fn has_fixed_catalog(&self) -> bool {
        self.births.is_none() && self.log.is_none()
    }
}

impl FlashCrowd {
    pub fn place(&self) -> Option<(f64, f64, f64)> {
        Some((self.x?, self.y?, self.radius?))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Arrivals {
    Poisson,
    Periodic,
}

/// `workload.consumers`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum Consumers {
    Count(u32),
    /// As many as are ever on the road at once.
    All,
}

impl Consumers {
    pub fn or_all(self, all: u32) -> u32 {
        if let Self::Count(count) = self { count } else { all }
    }
}

impl TryFrom<Value> for Consumers {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value.as_integer().and_then(|it| it.try_into().ok()) {
            Some(count) => Ok(Self::Count(count)),
            None if value.as_str() == Some("all") => Ok(Self::All),
            None => Err(format!("must be a whole number from 1, or \"all\", not {value}")),
        }
    }
}

impl From<Consumers> for Value {
    fn from(consumers: Consumers) -> Self {
        if let Consumers::Count(count) = consumers { count.into() } else { "all".into() }
    }
}
