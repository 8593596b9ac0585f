//! Tokunaga, Tang: Efficient V2V Communications by Clustering-Based Collaborative Caching.
//! Electronics 13(5), 2024. This file takes the node's events and hands them to the parts.

mod cooperation;
mod counters;
mod directory;
mod membership;
mod neighbours;
mod routing;
mod settings;

use std::sync::Arc;

use rand::Rng as _;

use self::cooperation::{Cooperation, Placement};
pub use self::counters::RequestCounters;
use self::membership::{Change, Membership, View};
pub use self::neighbours::{Beacon, Status};
use self::neighbours::{Neighbour, Neighbours};
use self::routing::{Search, is_in_reach};
pub use self::settings::{ClusterSettings, Protocol, Providers};
use super::context::Ticker;
use super::unicast::{Asker, Unicast};
use super::{
    Cache, Catalog, Circumstances, Context, Data, Envelope, Face, Hop, Interest, Message, NodeId,
    Pending, Rng,
};
use crate::{Name, Time};

/// Beacons stray by up to this share of their period, so that no two collide for ever.
const BEACON_JITTER: f64 = 0.05;

/// What a node has learnt from beacons.
struct Surroundings {
    settings: ClusterSettings,
    neighbours: Neighbours,
}

impl Surroundings {
    fn view(&self, cx: &Context) -> View<'_> {
        let Self { settings, neighbours } = self;
        View {
            now: cx.now,
            motion: cx.motion(),
            heading_deg: cx.pose.heading_deg,
            neighbours,
            settings,
        }
    }
}

pub struct Cluster {
    pub links: Unicast,
    around: Surroundings,
    catalog: Arc<Catalog>,
    ticker: Ticker,
    membership: Option<Membership>,
    cooperation: Option<Cooperation>,
    /// A request-to-cache, which must follow the Data that it is about.
    after_data: Option<(NodeId, Message)>,
}

impl Cluster {
    pub fn new(id: NodeId, settings: ClusterSettings, catalog: Arc<Catalog>, rng: Rng) -> Self {
        Self {
            links: Unicast::new(id, settings.unicast, rng),
            catalog,
            ticker: Ticker::default(),
            membership: (settings.protocol != Protocol::Positions).then(|| Membership::new(id)),
            cooperation: Cooperation::new(id, &settings),
            after_data: None,
            around: Surroundings { settings, neighbours: Neighbours::default() },
        }
    }

    /// `None` in a scheme without clusters.
    pub fn head(&self) -> Option<NodeId> {
        self.membership.as_ref().map(Membership::head)
    }

    pub fn enter(&mut self, cx: &mut Context) {
        let phase = self.around.settings.beacon_period * self.links.rng.random();
        self.ticker.wake_after(phase, cx);
    }

    pub fn leave(&mut self, cache: Option<&Cache>, cx: &mut Context) {
        self.ticker.stop();
        self.links.clear();
        self.around.neighbours = Neighbours::default();
        if let Some(membership) = &mut self.membership {
            membership.reset();
        }
        self.apply_changes(cache, cx);
    }

    pub fn tick(&mut self, cache: Option<&Cache>, cx: &mut Context) {
        if !self.ticker.is_due(cx.now) {
            return;
        }
        let stretch = 1.0 + self.links.rng.random_range(-BEACON_JITTER..BEACON_JITTER);
        self.ticker.wake_after(self.around.settings.beacon_period * stretch, cx);
        self.around.neighbours.forget_before(cx.now - self.around.settings.neighbour_timeout);
        if let Some(membership) = &mut self.membership {
            membership.tick(&self.around.view(cx));
            if cx.pose.heading_deg.is_some() {
                cx.recorder.role(cx.now, membership.own_head().is_none());
            }
        }
        self.apply_changes(cache, cx);
        self.send_beacon(cx);
    }

    pub fn hear_message(
        &mut self,
        message: &Message,
        envelope: Envelope,
        mut cache: Option<&mut Cache>,
        cx: &mut Context,
    ) {
        let (from, is_for_us) = (envelope.from, envelope.is_for(self.links.id));
        if let Message::Beacon(beacon) = *message {
            self.around.neighbours.record(Neighbour { id: from, heard: cx.now, beacon });
        }
        let Some(membership) = &mut self.membership else { return };
        let view = &self.around.view(cx);
        match *message {
            Message::Beacon(beacon @ Beacon { status: Some(status), .. }) => {
                membership.hear_beacon(
                    &Neighbour { id: from, heard: cx.now, beacon },
                    &status,
                    view,
                );
            }
            Message::MergeAck { sender_stays_head } => {
                let to = envelope.hop.addressee().unwrap_or(from);
                membership.hear_merge_ack(from, to, sender_stays_head, view);
            }
            _ if !is_for_us => return,
            Message::MergeRequest { suitability } => {
                membership.hear_merge_request(from, suitability, view)
            }
            Message::Sync { ref names, others } => {
                // It may overtake the beacon in which the member joins.
                if membership.admit(from, cx.now)
                    && let Some(cooperation) = &mut self.cooperation
                {
                    membership.changes.clear();
                    cooperation.directory.add_member(from, others as usize);
                    names.iter().for_each(|&name| cooperation.record(name, from, cx.now));
                }
            }
            Message::RequestToCache { name, in_place_of } if membership.head() == from => {
                if let (Some(cooperation), Some(cache)) = (&self.cooperation, &mut cache) {
                    cooperation.take_in(name, in_place_of, cache, cx);
                }
            }
            Message::NotFound(name) => return self.hear_not_found(name, from, cx),
            _ => {}
        }
        if !membership.changes.is_empty() && self.apply_changes(cache.as_deref(), cx) {
            self.send_beacon(cx);
        }
    }

    /// Counts the request in a packet that this node or its head sends or is sent.
    pub fn monitor(
        &mut self,
        name: Name,
        requested: Option<Time>,
        envelope: Option<Envelope>,
        now: Time,
    ) -> bool {
        let (Some(head), Some(cooperation)) = (self.head(), &mut self.cooperation) else {
            return false;
        };
        let is_ours = envelope
            .is_none_or(|it| it.from == head || it.is_for(head) || it.is_for(self.links.id));
        if is_ours {
            cooperation.count(name, requested, now);
        }
        is_ours
    }

    pub fn hear_interest(&mut self, heard: &Interest, envelope: Envelope, now: Time) -> bool {
        self.monitor(heard.name, heard.fields.requested, Some(envelope), now);
        let is_taken = self.links.hear_interest(heard, envelope, now);
        if is_taken && let Some(cooperation) = &mut self.cooperation {
            // A member that asks for a chunk has not got it, whatever the directory says.
            cooperation.directory.remove(heard.name, envelope.from);
        }
        is_taken
    }

    pub fn hear_data(&mut self, data: &Data, envelope: Envelope, now: Time) -> bool {
        self.after_data = None;
        if self.monitor(data.name, data.fields.requested, Some(envelope), now)
            && self.head() != Some(self.links.id)
            && let Some(cooperation) = &mut self.cooperation
        {
            cooperation.overhear(data, now, self.around.settings.temporary_lifetime);
        }
        self.links.hear_data(data.name, envelope, now)
    }

    /// The first half of algorithm 1, after the node's own store has missed.
    pub fn forward(
        &mut self,
        interest: Interest,
        pending: Pending,
        cx: &mut Context,
    ) -> Option<Face> {
        let name = interest.name;
        let is_provider = matches!(self.around.settings.providers, Providers::NearestVehicle)
            && self.search(name, cx).is_nearest();
        if is_provider {
            self.links.hold(interest, cx.now);
            return Some(Face::App);
        }
        if self.links.asker.is_some_and(|asker| asker.reply_to.is_some()) {
            self.links.refuse(name, pending, cx);
            return None;
        }
        if self.links.can_join(name, pending, cx.now) {
            self.links.hold(interest, cx.now);
            return None;
        }
        let Some((next, reply_to)) = self.next_hop(name, cx).filter(|_| interest.hop_limit > 0)
        else {
            match self.links.asker {
                None => self.links.hold(interest, cx.now),
                // A member asks its head first, even where it is itself the only way on.
                Some(asker) if asker.is_consumer && self.search(name, cx).is_sender_nearer() => {
                    self.links.refuse(name, pending, cx);
                }
                Some(_) => self.links.abandon(name, pending, cx),
            }
            return None;
        };
        self.links.hold(interest, cx.now);
        self.links.send(name, Hop::Unicast(next), reply_to, cx);
        Some(Face::Radio)
    }

    /// Offers Data to the store, or has the cluster store it. Says whether it was kept here.
    pub fn admit(
        &mut self,
        data: &Data,
        solicited: bool,
        here: Circumstances,
        cache: &mut Cache,
        cx: &mut Context,
    ) -> bool {
        let is_head = self.head() == Some(self.links.id);
        let Some(cooperation) = &mut self.cooperation else {
            return cache.offer(data, solicited, here, cx).kept;
        };
        if !solicited {
            return false;
        }
        if !is_head {
            cache.expire(cx);
            return here.is_own_request
                && !cache.is_full()
                && cache.offer(data, true, here, cx).kept;
        }
        match cooperation.place(data.name, &self.links.satisfied, cache, cx) {
            Placement::Here if cache.offer(data, true, here, cx).kept => {
                cooperation.record(data.name, self.links.id, cx.now);
                return true;
            }
            Placement::Member(member, request) if self.links.satisfied.is_empty() => {
                cx.tell(Hop::Unicast(member), request);
            }
            Placement::Member(member, request) => self.after_data = Some((member, request)),
            Placement::Here | Placement::Nowhere => {}
        }
        false
    }

    /// This node answers from its store, or as the provider.
    pub fn answer(&mut self, name: Name, capacity: usize, now: Time) {
        if let Some(cooperation) = &mut self.cooperation {
            cooperation.hand_out(name, &self.links.satisfied, capacity, now);
        }
    }

    pub fn send_data(&mut self, data: Data, cx: &mut Context) {
        let view = self.around.view(cx);
        let way = |asker: &Asker| {
            let direct = asker.reply_to.and_then(|node| view.neighbours.get(node));
            direct.filter(|it| is_in_reach(&view, it)).map_or(asker.back, |it| Hop::Unicast(it.id))
        };
        self.links.send_data(data, way, cx);
        if let Some((member, request)) = self.after_data.take() {
            cx.tell(Hop::Unicast(member), request);
        }
    }

    pub fn overheard(&self, name: Name) -> Option<&Data> {
        Some(&self.cooperation.as_ref()?.overheard(name)?.1)
    }

    pub fn table_entries(&self) -> usize {
        self.links.table_entries()
            + self.around.neighbours.iter().len()
            + self.membership.as_ref().map_or(0, Membership::members)
            + self.cooperation.as_ref().map_or(0, Cooperation::table_entries)
    }

    fn search(&self, name: Name, cx: &Context) -> Search<'_> {
        let here = cx.pose.position;
        let place = match &self.around.settings.providers {
            Providers::NearestVehicle => self.catalog.place(name.content),
            Providers::Rsus(rsus) => {
                rsus.iter().copied().min_by(|a, b| a.distance(here).total_cmp(&b.distance(here)))
            }
        };
        let sender = self.links.asker.map(|asker| asker.node);
        Search { view: self.around.view(cx), place: place.unwrap_or(here), sender }
    }

    /// The next node, and the one that it may answer directly.
    fn next_hop(&self, name: Name, cx: &Context) -> Option<(NodeId, Option<NodeId>)> {
        let search = self.search(name, cx);
        let next = match self.membership.as_ref().map(Membership::own_head) {
            None => search.greedy(),
            Some(Some(head)) if search.sender.is_none() => Some(head.id),
            Some(Some(head)) => search.by_member(head),
            Some(None) => {
                let holders = self.cooperation.iter().flat_map(|it| it.directory.holders(name));
                let mut others =
                    holders.filter(|&&it| it != self.links.id && !self.links.is_asker(it));
                if let Some(&holder) = others.next() {
                    return Some((holder, Some(search.sender.unwrap_or(self.links.id))));
                }
                search.by_heads()
            }
        };
        Some((next?, None))
    }

    fn hear_not_found(&mut self, name: Name, from: NodeId, cx: &mut Context) {
        if let Some(cooperation) = &mut self.cooperation {
            cooperation.directory.remove(name, from);
        }
        let was_directed = self.links.is_directed(name);
        if !self.links.reopen(name, from, cx.now) {
            return;
        }
        let past_head = || self.search(name, cx).by_heads().filter(|&next| next != from);
        let way = match was_directed {
            true => self.next_hop(name, cx),
            false if self.head() == Some(from) => past_head().map(|next| (next, None)),
            false => None,
        };
        if let Some((next, reply_to)) = way {
            self.links.send(name, Hop::Unicast(next), reply_to, cx);
        }
    }

    /// Says whether this node's head has changed, which its neighbours should hear at once.
    fn apply_changes(&mut self, cache: Option<&Cache>, cx: &mut Context) -> bool {
        let Some(membership) = &mut self.membership else { return false };
        let (id, mut has_moved) = (self.links.id, false);
        for change in std::mem::take(&mut membership.changes) {
            let cooperation = self.cooperation.as_mut().zip(cache);
            match (change, cooperation) {
                (Change::Moved { from, head }, cooperation) => {
                    has_moved = true;
                    let as_member = |head: NodeId| (head != id).then_some(head);
                    cx.recorder.membership(cx.now, as_member(from), as_member(head));
                    match cooperation {
                        Some((it, cache)) if head == id => it.lead(cache, cx.now),
                        Some((it, cache)) => cx.tell(
                            Hop::Unicast(head),
                            it.join(cache, self.around.settings.sync_entries),
                        ),
                        None => {}
                    }
                }
                (Change::MemberJoined(member), Some((it, _))) => it.directory.add_member(member, 0),
                (Change::MemberLeft(member), Some((it, _))) => it.directory.remove_member(member),
                (Change::MemberJoined(_) | Change::MemberLeft(_), None) => {}
                (Change::AskToMerge { head, suitability }, _) => {
                    cx.tell(Hop::Unicast(head), Message::MergeRequest { suitability });
                }
                (Change::AcceptMerge { head, stays_head }, _) => {
                    cx.tell(
                        Hop::Unicast(head),
                        Message::MergeAck { sender_stays_head: stays_head },
                    );
                }
            }
        }
        has_moved
    }

    fn send_beacon(&mut self, cx: &mut Context) {
        let view = self.around.view(cx);
        let status = self.membership.as_mut().map(|membership| membership.status(&view));
        let beacon = Beacon { motion: view.motion, heading_deg: view.heading_deg, status };
        cx.tell(Hop::Broadcast, Message::Beacon(beacon));
    }
}
