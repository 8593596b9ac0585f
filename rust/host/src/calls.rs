//! The hooks and their arguments as plain values, which can go to another process. Times are in
//! seconds. What a class has left out of its needs is `None`.

use serde::{Deserialize, Serialize};
use vndn_core::{Fields, Motion, Name, Needs, NodeId, Slot, Time};

use crate::application_calls::{Moment, Reaction, Subject};

pub use crate::links::{Envelope, Neighbour};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Hook {
    OnInterest,
    OnData,
    OnOverheard,
    BeforeSendInterest,
    BeforeSendData,
    OnMessage,
    Due,
    OnTimer,
    AfterInsert,
    AfterHit,
    AfterRefresh,
    BeforeRemove,
    Victim,
    MakeRoom,
    OnEnter,
    OnLeave,
    OnEnd,
    WaitsFor,
    Serves,
    Produce,
    MayCache,
}

#[derive(Serialize, Deserialize)]
pub struct Call {
    pub hook: Hook,
    pub arguments: Arguments,
}

#[derive(Serialize, Deserialize)]
pub enum Arguments {
    None,
    Request(Request),
    Arrival(Arrival),
    Departure(Departure),
    Message(f64, Message, Envelope),
    Wakeup(Wakeup),
    Slot(Slot),
    SlotAndArrival(Slot, Arrival),
    SlotAndTime(Slot, f64),
    Time(f64),
    ArrivalAndFullness(Arrival, bool),
    /// A hook of an application.
    Trigger(Subject, Option<Box<Moment>>),
}

#[derive(Serialize, Deserialize)]
pub enum Answer {
    Nothing,
    Probability(f64),
    /// Each field that was set, or removed.
    Fields(Vec<(u8, Option<Vec<u8>>)>),
    Due(f64),
    MayCache(bool),
    WakeupActions(WakeupActions),
    Victim(Slot),
    Free,
    Refuse,
    /// What an application has done.
    Reaction(Box<Reaction>),
}

/// What a policy does at a wakeup.
#[derive(Default, Serialize, Deserialize)]
pub struct WakeupActions {
    /// Each goes to one node, or to all.
    pub messages: Vec<(Option<NodeId>, Message)>,
    pub evictions: Vec<Name>,
}

/// A policy's own fields, each with its type.
pub type OwnFields = Vec<(u8, Vec<u8>)>;

#[inline]
pub(super) fn own_fields(fields: &Fields) -> OwnFields {
    fields.of_policies().map(|(kind, value)| (kind, value.to_vec())).collect()
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Site {
    pub id: NodeId,
    pub role: String,
    pub is_producer: bool,
    pub capacity: usize,
    pub class_capacities: Vec<usize>,
    pub seed: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub now: f64,
    pub name: Name,
    pub issued: f64,
    pub is_own: bool,
    pub fields: OwnFields,
}

impl From<&vndn_core::Request> for Request {
    fn from(request: &vndn_core::Request) -> Self {
        let &vndn_core::Request { now, name, issued, is_own, .. } = request;
        let fields = own_fields(request.fields());
        Self { now: now.secs(), name, issued: issued.secs(), is_own, fields }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Arrival {
    pub now: f64,
    pub name: Name,
    pub freshness: Option<f64>,
    pub residual_lifetime: Option<f64>,
    pub made: Option<f64>,
    pub is_own_request: bool,
    pub is_cluster_head: bool,
    pub free_space: f64,
    pub motion: Motion,
    pub fields: OwnFields,
    pub last_interval: Option<Option<f64>>,
    /// The class, with the popularity density.
    pub class: Option<(usize, f64)>,
    pub hops: Option<u8>,
    pub heading_difference_deg: Option<Option<f64>>,
    pub caches_reached: Option<u8>,
    /// The caches on the path, and their capacity.
    pub path: Option<(u8, u64)>,
    pub at_drawn_cache: Option<bool>,
    pub at_central_cache: Option<bool>,
    pub channel_usage: Option<f64>,
    pub neighbours: Option<Vec<Neighbour>>,
    pub true_popularity: Option<f64>,
}

impl Arrival {
    #[inline]
    pub fn of(data: &vndn_core::Arrival, needs: Needs) -> Self {
        let has = |need| needs.contains(need);
        Self {
            now: data.now.secs(),
            name: data.name,
            freshness: data.freshness().map(Time::secs),
            residual_lifetime: data.residual_lifetime().map(Time::secs),
            made: data.made().map(Time::secs),
            is_own_request: data.is_own_request(),
            is_cluster_head: data.is_cluster_head(),
            free_space: data.free_space(),
            motion: data.motion(),
            fields: own_fields(data.fields()),
            last_interval: has(Needs::LAST_INTERVAL).then(|| data.last_interval().map(Time::secs)),
            class: has(Needs::CLASS).then(|| (data.class(), data.popularity_density())),
            hops: has(Needs::HOPS).then(|| data.hops()),
            heading_difference_deg: has(Needs::PROVIDER).then(|| data.heading_difference_deg()),
            caches_reached: has(Needs::CACHES_REACHED).then(|| data.caches_reached()),
            path: has(Needs::PATH_CAPACITY)
                .then(|| (data.caches_on_path(), data.capacity_on_path())),
            at_drawn_cache: has(Needs::DRAWN_CACHE).then(|| data.at_drawn_cache()),
            at_central_cache: has(Needs::CENTRAL_CACHE).then(|| data.at_central_cache()),
            channel_usage: has(Needs::CHANNEL_USAGE).then(|| data.channel_usage()),
            neighbours: has(Needs::NEIGHBOURS).then(|| Neighbour::all(data.neighbours())),
            true_popularity: None,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Departure {
    pub now: f64,
    pub name: Name,
    pub motion: Motion,
    pub fields: OwnFields,
    pub asked: Option<OwnFields>,
}

#[derive(Serialize, Deserialize)]
pub struct Message {
    pub kind: u8,
    pub value: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
pub struct Wakeup {
    pub now: f64,
    pub motion: Motion,
    pub neighbours: Option<Vec<Neighbour>>,
}
