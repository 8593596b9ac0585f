//! The section `[content]`, and the list `[[class]]`.

use serde::{Deserialize, Serialize};
use vndn_config::{Section, Shape};
use vndn_core::Capabilities;
use vndn_core::engine::Versions;
use vndn_core::keys::{MAX_SECONDS, Range, Value, Values};

const EACH_CLASS: &str = "when every class has its own";

pub fn sections() -> [Section; 2] {
    let classes = "By default there is one class, as [content] describes it.";
    [
        Section::new("content", "The catalog.", Content::keys()),
        Section::new("class", classes, Class::keys()).shaped(Shape::List),
    ]
}

vndn_core::keys! {
    pub struct Content {
        /// How many contents there are.
        catalog: u32 = 10_000 => within(1, 1e9), label("Catalog size (contents)"),
            not_beside("workload.log"), not_beside("workload.births");
        /// If true, a content's number is no longer its rank in popularity.
        shuffle: bool = false;
        /// The chunks in each content.
        chunks: u32 = 100 => within(1, 1e6), label("Chunks per content"),
            unused_if(|run| every_class_has(run, "chunks"), EACH_CLASS);
        /// The payload of a chunk.
        chunk_bytes: u32 = 1000 => within(1, 1e9), label("Chunk size (bytes)"), idle_without(
            Capabilities::PACKET_SIZES, "wires have no bit rate, and `link_load` counts `wired.data_bytes`");
        /// The FreshnessPeriod: a uniform range, one number, or "never".
        freshness: Freshness = Freshness(Some(Range(10.0, 200.0))) => within(0.001, MAX_SECONDS),
            label("Freshness period (s)"), unused_if(|run| every_class_has(run, "freshness"), EACH_CLASS);
        /// When versions are made; or "on-demand"; or "random", whose lifetimes no node knows.
        versions: Versions = Versions::Periodic;
        /// Who produces; or "nearest-vehicle", where each content is tied to a place on the roads.
        provider: Provider = Provider::Rsu;
        /// If true, a content's name says that place, so that a strategy may steer by it.
        place_in_name: bool = false;
    }
}

vndn_core::keys! {
    pub struct Class {
        /// A name for the reader of the scenario.
        name: Option<String> = None => example("'safety'");
        /// Its part of the catalog, in proportion to the other classes' shares.
        share: f64 = 1.0 => example("0.2"), within(1e-9, 1e9);
        /// In place of `content.chunks`.
        chunks: Option<u32> = None => example("1"), within(1, 1e6);
        /// In place of `content.freshness`.
        freshness: Option<Freshness> = None => example("[1, 5]"), within(0.001, MAX_SECONDS);
        /// Its part of a split store. Default: its share of the catalog's chunks.
        store_share: Option<f64> = None => example("0.1"), within(1e-9, 1e9);
    }
}

fn every_class_has(run: &Values, key: &str) -> bool {
    let classes = run.get("class").and_then(Value::as_array).filter(|all| !all.is_empty());
    classes.is_some_and(|all| all.iter().all(|class| class.get(key).is_some()))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Provider {
    Rsu,
    NearestVehicle,
}

/// The FreshnessPeriod in seconds; `None` is written `"never"`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Value", into = "Value")]
pub struct Freshness(pub Option<Range>);

impl TryFrom<Value> for Freshness {
    type Error = String;

    fn try_from(value: Value) -> Result<Self, String> {
        match value.as_str() {
            Some("never") => Ok(Self(None)),
            Some(_) => Err(format!("must be seconds, [low, high] or \"never\", not {value}")),
            None => Range::try_from(value).map(|range| Self(Some(range))),
        }
    }
}

impl From<Freshness> for Value {
    fn from(freshness: Freshness) -> Self {
        freshness.0.map_or("never".into(), |Range(low, high)| vec![low, high].into())
    }
}
