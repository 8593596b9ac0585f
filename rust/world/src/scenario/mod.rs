//! A scenario with every key resolved. Each feature declares the keys of its own section.

mod derived;
pub mod keys;

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value as Json;
use toml::Table;
use vndn_demand::content::{Class, Content};
use vndn_demand::workload::{FlashCrowd, Workload};
use vndn_links::cellular::Cellular;
use vndn_links::radio::Radio;
use vndn_links::wires::{Wired, backhaul};
use vndn_mobility::Mobility;
use vndn_mobility::sites::{Rsu, RsuSites};

use self::keys::{Cache, Consistency, Forwarding, Neighbours};
use crate::nodes::groups::Groups;
use crate::nodes::processing::{Node, Security};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub struct Scenario {
    pub duration: f64,
    pub warmup: f64,
    pub mobility: Mobility,
    #[serde(default)]
    pub rsu: Vec<Rsu>,
    pub rsu_sites: RsuSites,
    pub content: Content,
    #[serde(default)]
    pub class: Vec<Class>,
    pub workload: Workload,
    #[serde(default)]
    pub flash_crowd: Vec<FlashCrowd>,
    pub cache: Cache,
    #[serde(default)]
    pub group: Groups,
    pub consistency: Consistency,
    pub forwarding: Forwarding,
    pub radio: Radio,
    pub cellular: Cellular,
    pub security: Security,
    pub node: Node,
    pub neighbours: Neighbours,
    pub regions: backhaul::Wires,
    pub wired: Wired,
    /// The applications that are switched on, each with the keys that are set for it.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub application: BTreeMap<String, Table>,
    /// The policies in Python by their labels, and the applications as `application.NAME`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub python: BTreeMap<String, vndn_host::Class>,
    /// `vndn channel` sets this, and users do not.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub counts_receptions: bool,
    /// All keys as they were set. Schemes and radio technologies read their sections from here.
    #[serde(skip)]
    pub(crate) values: Table,
}

impl Scenario {
    /// Reads the fields from all keys, which it keeps.
    pub(crate) fn read(values: Table) -> Result<Self, vndn_core::keys::Problem> {
        #[derive(Deserialize)]
        struct Fields(#[serde(with = "Scenario")] Scenario);
        let Fields(scenario) = vndn_config::deserialize("", values.clone())?;
        Ok(Self { values, ..scenario })
    }

    /// All keys as they are now.
    pub(crate) fn tree(&self) -> Table {
        tree_of(serde_json::to_value(self).expect("a scenario has only text and numbers"))
    }
}

/// A stored scenario has all keys, with the fields laid over them.
impl Serialize for Scenario {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        fn lay_over(below: &mut Json, above: Json) {
            match (below, above) {
                (Json::Object(below), Json::Object(above)) => {
                    above.into_iter().for_each(|(key, value)| {
                        lay_over(below.entry(key).or_insert(Json::Null), value)
                    })
                }
                (below, above) => *below = above,
            }
        }
        let fields = Self::serialize(self, serde_json::value::Serializer);
        let mut all = serde_json::json!(self.values);
        lay_over(&mut all, fields.map_err(serde::ser::Error::custom)?);
        all.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Scenario {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let all = Json::deserialize(deserializer)?;
        let fields = Self::deserialize(&all).map_err(serde::de::Error::custom)?;
        Ok(Self { values: tree_of(all), ..fields })
    }
}

/// TOML has no null, and the classes in Python are no keys.
fn tree_of(mut all: Json) -> Table {
    fn drop_nulls(value: &mut Json) {
        match value {
            Json::Object(fields) => fields.retain(|_, value| {
                drop_nulls(value);
                !value.is_null()
            }),
            Json::Array(items) => items.iter_mut().for_each(drop_nulls),
            _ => {}
        }
    }
    all["python"] = Json::Null;
    drop_nulls(&mut all);
    serde_json::from_value(all).expect("its values have come from TOML")
}
