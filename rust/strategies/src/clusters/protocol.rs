//! Takes the node's events, and hands them to the protocol's parts.

use rand::Rng as _;
use vndn_core::strategy::{Node, NodeInfo, Pending, Provider, Strategy, Timer};
use vndn_core::{Data, Encoded, Envelope, Hop, Interest, Name, NodeId, Time};

use super::cooperation::{Cooperation, Placement};
use super::membership::{Change, Membership, View};
use super::messages::{Beacon, MergeAck, MergeRequest, RequestToCache, Sync};
use super::neighbours::{Neighbour, Neighbours};
use super::routing::{Search, is_in_reach};
use super::settings::{ClusterSettings, PaddedBytes, Protocol};
use crate::parts::{Asker, NotFound, Padding, Ticker, Unicast};

/// Beacons stray by up to this share of their period, so that no two collide for ever.
const BEACON_JITTER: f64 = 0.05;

/// What a node has learnt from beacons.
struct Surroundings {
    settings: ClusterSettings,
    neighbours: Neighbours,
}

impl Surroundings {
    fn view(&self, node: &Node) -> View<'_> {
        let Self { settings, neighbours } = self;
        View {
            now: node.now(),
            motion: node.motion(),
            heading_deg: node.heading_deg(),
            neighbours,
            settings,
        }
    }
}

pub struct Cluster {
    links: Unicast,
    around: Surroundings,
    ticker: Ticker,
    membership: Option<Membership>,
    cooperation: Option<Cooperation>,
    /// A request-to-cache, which must follow the Data that it is about.
    after_data: Option<(NodeId, RequestToCache)>,
}

impl Strategy for Cluster {
    fn on_enter(&mut self, node: &mut Node) {
        self.head().inspect(|&head| node.record_head(head));
        let period = Time::from_secs(self.around.settings.keys.beacon_period);
        self.ticker.wake_after(node.jitter(period), node);
    }

    fn on_leave(&mut self, node: &mut Node) {
        self.ticker.stop();
        self.links.clear();
        self.around.neighbours = Neighbours::default();
        if let Some(membership) = &mut self.membership {
            membership.reset();
        }
        self.apply_changes(node);
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        if !self.ticker.is_due(timer, node.now()) {
            return;
        }
        let stretch = 1.0 + node.rng().random_range(-BEACON_JITTER..BEACON_JITTER);
        let keys = &self.around.settings.keys;
        self.ticker.wake_after(Time::from_secs(keys.beacon_period) * stretch, node);
        self.around.neighbours.forget_before(node.now() - Time::from_secs(keys.neighbour_timeout));
        if let Some(membership) = &mut self.membership {
            membership.tick(&self.around.view(node));
            self.apply_changes(node);
            super::metrics::sample_size(self.head() == Some(node.id()), node);
        }
        self.send_beacon(node);
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        let (from, now) = (envelope.from, node.now());
        let sender = message.get().map(|&beacon| Neighbour { id: from, heard: now, beacon });
        if let Some(sender) = sender {
            self.around.neighbours.record(sender);
        }
        let Some(membership) = &mut self.membership else { return };
        let view = &self.around.view(node);
        if let Some(sender @ Neighbour { beacon: Beacon { status: Some(status), .. }, .. }) =
            &sender
        {
            membership.hear_beacon(sender, status, view);
        } else if let Some(&MergeAck { sender_stays_head }) = message.get() {
            let to = envelope.hop.addressee().unwrap_or(from);
            membership.hear_merge_ack(from, to, sender_stays_head, view);
        } else if !envelope.is_for(self.links.id) {
            return;
        } else if let Some(&MergeRequest { suitability }) = message.get() {
            membership.hear_merge_request(from, suitability, view);
        } else if let Some(Sync { names, others }) = message.get() {
            // It may overtake the beacon in which the member joins.
            if membership.admit(from, now)
                && let Some(cooperation) = &mut self.cooperation
            {
                membership.changes.clear();
                cooperation.directory.add_member(from, *others as usize);
                names.iter().for_each(|&name| cooperation.record(name, from, now));
            }
        } else if let Some(request) = message.get().filter(|_| membership.head() == from) {
            self.cooperation.iter().for_each(|it| it.take_in(request, node));
        } else if let Some(&NotFound(name)) = message.get() {
            return self.hear_not_found(name, from, node);
        }
        if !membership.changes.is_empty() && self.apply_changes(node) {
            self.send_beacon(node);
        }
    }

    fn on_interest(&mut self, heard: &Interest, envelope: Envelope, node: &mut Node) -> bool {
        self.monitor(heard.name, heard.issued(), Some(envelope), node.now());
        let is_taken = self.links.hear_interest(heard, envelope, node);
        if is_taken && let Some(cooperation) = &mut self.cooperation {
            // A member that asks for a chunk has not got it, whatever the directory says.
            cooperation.directory.remove(heard.name, envelope.from);
        }
        is_taken
    }

    fn on_own_interest(&mut self, interest: &Interest, node: &mut Node) {
        self.links.express(interest, node.now());
        self.monitor(interest.name, interest.issued(), None, node.now());
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.after_data = None;
        if self.monitor(data.name, data.issued(), Some(envelope), node.now())
            && self.head() != Some(self.links.id)
            && let Some(cooperation) = &mut self.cooperation
        {
            cooperation.overhear(data, node.now(), self.around.settings.temporary_lifetime);
        }
        self.links.hear_data(data.name, envelope, node.now())
    }

    /// The first half of algorithm 1.
    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        let name = interest.name;
        if self.around.settings.vehicles_produce && self.search(name, node).is_nearest() {
            self.links.hold(interest, node.now());
            return node.produce();
        }
        if self.links.asker.is_some_and(|asker| asker.reply_to.is_some()) {
            self.links.refuse(name, pending, node);
            return;
        }
        if self.links.can_join(name, pending, node.now()) {
            self.links.hold(interest, node.now());
            return;
        }
        let Some((next, reply_to)) = self.next_hop(name, node).filter(|_| interest.hop_limit > 0)
        else {
            match self.links.asker {
                None => self.links.hold(interest, node.now()),
                // A member asks its head first, even where it is itself the only way on.
                Some(asker) if asker.is_consumer && self.search(name, node).is_sender_nearer() => {
                    self.links.refuse(name, pending, node);
                }
                Some(_) => self.links.abandon(name, pending, node),
            }
            return;
        };
        self.links.hold(interest, node.now());
        self.links.send(name, Hop::Unicast(next), reply_to, node);
    }

    /// Offers Data to the store, or has the cluster store it.
    fn before_caching(&mut self, data: &Data, is_solicited: bool, node: &mut Node) {
        let is_head = self.head() == Some(self.links.id);
        let placement = match &mut self.cooperation {
            None => {
                node.offer(data, is_solicited);
                return;
            }
            Some(_) if !is_solicited => return,
            Some(_) if !is_head => {
                if !node.is_full() && node.is_own_request() {
                    node.offer(data, true);
                }
                return;
            }
            Some(cooperation) => cooperation.place(data.name, &self.links.satisfied, node),
        };
        match placement {
            Placement::Here if node.offer(data, true) => {
                self.cooperation
                    .iter_mut()
                    .for_each(|it| it.record(data.name, node.id(), node.now()));
            }
            Placement::Member(member, request) => {
                self.after_data = Some((member, request));
                if self.links.satisfied.is_empty() {
                    self.request_to_cache(node);
                }
            }
            Placement::Here | Placement::Nowhere => {}
        }
    }

    fn before_answer(&mut self, interest: &Interest, provider: Provider, node: &mut Node) {
        self.links.answer(interest.name, provider, node.now());
        if let Some(cooperation) = self.cooperation.as_mut().filter(|_| !node.is_producer()) {
            cooperation.hand_out(interest.name, &self.links.satisfied, node.capacity(), node.now());
        }
    }

    fn after_satisfy(&mut self, data: Data, _: Hop, node: &mut Node) {
        let view = self.around.view(node);
        let way = |asker: &Asker| {
            let direct = asker.reply_to.and_then(|node| view.neighbours.get(node));
            direct.filter(|it| is_in_reach(&view, it)).map_or(asker.back, |it| Hop::Unicast(it.id))
        };
        self.links.send_data(data, way, node);
        self.request_to_cache(node);
    }

    fn table_entries(&self) -> usize {
        self.links.table_entries()
            + self.around.neighbours.iter().len()
            + self.membership.as_ref().map_or(0, Membership::members)
            + self.cooperation.as_ref().map_or(0, Cooperation::table_entries)
    }
}

impl Cluster {
    pub fn new(info: &NodeInfo, settings: ClusterSettings) -> Self {
        let PaddedBytes { interest, data, not_found, .. } = settings.keys.bytes;
        Self {
            links: Unicast::new(info, Padding { interest, data, not_found }),
            ticker: Ticker::default(),
            membership: (settings.protocol != Protocol::Positions)
                .then(|| Membership::new(info.id())),
            cooperation: Cooperation::new(info.id(), &settings),
            after_data: None,
            around: Surroundings { settings, neighbours: Neighbours::default() },
        }
    }

    /// The head of this node's cluster, or `None` in a scheme without clusters.
    fn head(&self) -> Option<NodeId> {
        self.membership.as_ref().map(Membership::head)
    }

    /// Counts the request in a packet that this node or its head sends or is sent.
    fn monitor(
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

    fn search(&self, name: Name, node: &Node) -> Search<'_> {
        let place = node.producer_place(name.content).unwrap_or(node.position());
        Search {
            view: self.around.view(node),
            place,
            sender: self.links.asker.map(|asker| asker.node),
        }
    }

    /// The next node, and the one that it may answer directly.
    fn next_hop(&self, name: Name, node: &Node) -> Option<(NodeId, Option<NodeId>)> {
        let search = self.search(name, node);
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

    fn hear_not_found(&mut self, name: Name, from: NodeId, node: &mut Node) {
        if let Some(cooperation) = &mut self.cooperation {
            cooperation.directory.remove(name, from);
        }
        let was_directed = self.links.is_directed(name);
        if !self.links.reopen(name, from, node) {
            return;
        }
        let past_head = || self.search(name, node).by_heads().filter(|&next| next != from);
        let way = if was_directed {
            self.next_hop(name, node)
        } else if self.head() == Some(from) {
            past_head().map(|next| (next, None))
        } else {
            None
        };
        if let Some((next, reply_to)) = way {
            self.links.send(name, Hop::Unicast(next), reply_to, node);
        }
    }

    /// Says whether this node's head has changed, which its neighbours should hear at once.
    fn apply_changes(&mut self, node: &mut Node) -> bool {
        let Some(membership) = &mut self.membership else { return false };
        let (bytes, mut has_moved) = (self.around.settings.keys.bytes, false);
        for change in std::mem::take(&mut membership.changes) {
            match (change, self.cooperation.as_mut().filter(|_| !node.is_producer())) {
                (Change::Moved(head), cooperation) => {
                    has_moved = true;
                    node.record_head(head);
                    match cooperation {
                        Some(it) if head == node.id() => it.lead(node),
                        Some(it) => {
                            let sync =
                                it.join(node, self.around.settings.keys.sync_entries as usize);
                            node.send_message(Hop::Unicast(head), &sync);
                            node.pad_to(bytes.sync + bytes.sync_entry * sync.names.len() as u32);
                        }
                        None => {}
                    }
                }
                (Change::MemberJoined(member), Some(it)) => it.directory.add_member(member, 0),
                (Change::MemberLeft(member), Some(it)) => it.directory.remove_member(member),
                (Change::MemberJoined(_) | Change::MemberLeft(_), None) => {}
                (Change::AskToMerge { head, suitability }, _) => {
                    node.send_message(Hop::Unicast(head), &MergeRequest { suitability });
                    node.pad_to(bytes.merge_request);
                }
                (Change::AcceptMerge { head, stays_head }, _) => {
                    let ack = MergeAck { sender_stays_head: stays_head };
                    node.send_message(Hop::Unicast(head), &ack);
                    node.pad_to(bytes.merge_ack);
                }
            }
        }
        has_moved
    }

    fn request_to_cache(&mut self, node: &mut Node) {
        if let Some((member, request)) = self.after_data.take() {
            node.send_message(Hop::Unicast(member), &request);
            node.pad_to(self.around.settings.keys.bytes.request_to_cache);
        }
    }

    fn send_beacon(&mut self, node: &mut Node) {
        let (view, bytes) = (self.around.view(node), self.around.settings.keys.bytes);
        let status = self.membership.as_mut().map(|membership| membership.status(&view));
        let beacon = Beacon { motion: view.motion, heading_deg: view.heading_deg, status };
        node.send_message(Hop::Broadcast, &beacon);
        node.pad_to(if status.is_some() { bytes.cluster_beacon } else { bytes.beacon });
    }
}
