//! Reads the log of one run.

use std::collections::HashMap;
use std::path::Path;

use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};
use vndn_core::NodeId;
use vndn_world::{Error, Fate, Result};

#[derive(Deserialize)]
pub struct Request {
    pub node: NodeId,
    pub content: u32,
    pub start_s: f64,
    pub delay_s: Option<f64>,
    pub outcome: Fate,
    pub distance_m: Option<f64>,
}

impl Request {
    /// A request that is still open at the end of the run has not failed.
    pub fn has_failed(&self) -> bool {
        self.delay_s.is_none() && self.outcome != Fate::RunEnded
    }
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Interest,
    Data,
    Message,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "snake_case")]
pub enum FrameFate {
    Heard,
    Unheard,
    Dropped,
    RunEnded,
}

#[derive(Deserialize)]
pub struct Frame {
    pub time_s: f64,
    pub request: Option<usize>,
    pub content: Option<u32>,
    pub chunk: Option<u32>,
    pub kind: Kind,
    pub from: NodeId,
    pub to: Option<NodeId>,
    pub hop_limit: Option<u8>,
    pub expires_s: Option<f64>,
    pub x_m: Option<f64>,
    pub y_m: Option<f64>,
    pub producer_m: Option<f64>,
    pub outcome: FrameFate,
    pub ended_s: Option<f64>,
    pub attempts: u32,
    pub in_range: Option<f64>,
    #[serde(deserialize_with = "node_list")]
    pub heard_by: Vec<NodeId>,
}

impl Frame {
    pub fn end_s(&self) -> f64 {
        self.ended_s.unwrap_or(self.time_s)
    }

    pub fn reaches(&self, node: NodeId) -> bool {
        self.heard_by.contains(&node)
    }

    pub fn distance_m(&self, other: &Self) -> Option<f64> {
        Some((self.x_m? - other.x_m?).hypot(self.y_m? - other.y_m?))
    }
}

#[derive(Deserialize)]
pub struct Node {
    node: NodeId,
    pub role: String,
    pub hits: u64,
}

#[derive(Deserialize)]
struct Sample {
    time_s: f64,
    store_chunks_mean: Option<f64>,
}

pub struct Logged {
    pub requests: Vec<Request>,
    pub nodes: HashMap<NodeId, Node>,
    /// The Interests and Data of each content, in the order in which they were sent.
    frames: HashMap<u32, Vec<Frame>>,
    /// The most that the stores ever held, in chunks for each store.
    pub most_chunks: f64,
    pub end_s: f64,
}

impl Logged {
    pub fn read(folder: &Path) -> Result<Self> {
        let mut frames = HashMap::<_, Vec<_>>::new();
        for frame in rows::<Frame>(&folder.join("packets.csv"))? {
            if let Some(content) = frame.content {
                frames.entry(content).or_default().push(frame);
            }
        }
        frames.values_mut().for_each(|it| it.sort_by(|a, b| a.time_s.total_cmp(&b.time_s)));
        let nodes = rows::<Node>(&folder.join("nodes.csv"))?;
        let series = rows::<Sample>(&folder.join("series.csv"))?;
        Ok(Self {
            requests: rows(&folder.join("requests.csv"))?,
            nodes: nodes.into_iter().map(|it| (it.node, it)).collect(),
            frames,
            most_chunks: series.iter().filter_map(|it| it.store_chunks_mean).fold(0.0, f64::max),
            end_s: series.last().map_or(0.0, |it| it.time_s),
        })
    }

    /// Those that were sent from `from_s` to `to_s`.
    pub fn frames(&self, content: u32, from_s: f64, to_s: f64) -> &[Frame] {
        let all = self.frames.get(&content).map_or(&[][..], Vec::as_slice);
        let all = &all[all.partition_point(|it| it.time_s < from_s)..];
        &all[..all.partition_point(|it| it.time_s <= to_s)]
    }

    pub fn is_producer(&self, node: NodeId) -> bool {
        self.nodes.get(&node).is_some_and(|it| it.role == "producer")
    }
}

fn rows<T: DeserializeOwned>(path: &Path) -> Result<Vec<T>> {
    let damaged = |error: csv::Error| {
        Error::in_file(path, format!("{error}; remove this log's folder, and make the run again"))
    };
    let mut file = csv::Reader::from_path(path).map_err(damaged)?;
    if file.headers().map_err(damaged)?.is_empty() {
        return Err(damaged(std::io::Error::other("it is empty").into()));
    }
    file.deserialize().collect::<csv::Result<_>>().map_err(damaged)
}

fn node_list<'de, D: Deserializer<'de>>(field: D) -> Result<Vec<NodeId>, D::Error> {
    let text = String::deserialize(field)?;
    text.split_whitespace().map(|it| it.parse().map_err(D::Error::custom)).collect()
}
