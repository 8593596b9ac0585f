//! Decides whom to ask for a content: a neighbour's store, or the way to its producer.

use vndn_core::strategy::{Node, NodeInfo};
use vndn_core::{ContentId, NodeId, Position};

use super::config::Config;
use super::gradient::Gradient;
use super::links::Links;
use super::listings;
use super::relays::{self, Picker, Relays};
use super::wire::{self, Advert, Audience, Percent, RelayIds};

/// A listing may be out of date, so a store counts as this many transmissions more than it is.
const STORE_DOUBT: f32 = 0.5;
/// What a relay on the way to a store costs beyond its link.
const HELPER_COST: f32 = 0.2;
/// On the way to a place, a transmission makes this many ranges of progress.
const HOP_RANGES: f32 = 0.4;
/// A neighbour that is within this many hops of a place, and the nearest, is taken for its producer.
const PRODUCER_HOPS: f32 = 0.7;
/// What the last hop to that producer costs from any other neighbour.
const LAST_HOP_COST: f32 = 0.8;
/// A relay passes an Interest away from its place only while the channel is less busy than this.
const DETOUR_BUSY: f32 = 0.2;

pub struct Route {
    pub audience: Audience,
    /// The expected transmissions to the goal.
    pub cost: f32,
    /// The share of frames that no relay hears.
    pub loss: f32,
    /// The busy ratio of the busiest channel that is known on the way.
    pub busy: f32,
}

/// What a node knows of the ways around it.
pub struct Routing {
    config: Config,
    info: NodeInfo,
    pub links: Links,
    pub gradient: Gradient,
}

impl Routing {
    pub fn new(config: Config, info: NodeInfo) -> Self {
        let period = config.advert_period.time();
        let links = Links::new(period, info.threshold_dbm());
        Self { config, info, links, gradient: Gradient::new(period) }
    }

    pub fn hear_advert(&mut self, from: NodeId, advert: &Advert, node: &mut Node) {
        self.links.hear_advert(from, advert, node);
        if advert.is_carrying && node.is_producer() {
            self.gradient.wake(node);
        }
        if let Some((way, link)) = advert.way.zip(self.links.get(from)) {
            self.gradient.hear(way, self.links.delivery(link, node), node);
        }
    }

    pub fn next_advert(&mut self, busy: Percent, is_carrying: bool, node: &Node) -> Advert {
        self.links.forget_silent(node.now());
        Advert {
            motion: node.motion(),
            range_m: self.links.range_m() as u16,
            way: self.gradient.pass_on(&self.links, &self.picker(node), busy, node),
            busy,
            is_carrying,
            listings: match self.config.listings {
                true => listings::of_store(&self.info, node),
                false => Vec::new(),
            },
        }
    }

    /// The cheapest route that names none of `excluded`.
    pub fn route(&self, ask: &Ask, node: &Node) -> Option<Route> {
        match (self.to_producer(ask, node), self.to_store(ask, node)) {
            (Some(producer), Some(store)) if producer.cost < store.cost + STORE_DOUBT => {
                Some(producer)
            }
            (producer, store) => store.or(producer),
        }
    }

    /// For a helper, which has been told the relays.
    pub fn through(&self, relays: &RelayIds, node: &Node) -> Route {
        let links = relays.iter().filter_map(|&id| self.links.get(id));
        let loss = links.map(|link| 1.0 - self.links.delivery(link, node)).product();
        Route { audience: Audience::ToStore(relays.clone()), cost: 1.0, loss, busy: 0.0 }
    }

    /// The expected transmissions from here to the content's producer, if the node knows a way.
    pub fn cost(&self, content: ContentId, node: &Node) -> Option<f32> {
        if content.is_of_application() {
            None
        } else if self.info.vehicles_produce() {
            Some(self.hops(node.position(), node.producer_place(content)?))
        } else {
            self.gradient.way(node.now()).map(|way| wire::transmissions(way.cost))
        }
    }

    pub fn clear(&mut self) {
        self.gradient.clear();
        self.links.clear();
    }

    pub fn entries(&self) -> usize {
        self.gradient.entries() + self.links.entries()
    }

    fn to_producer(&self, ask: &Ask, node: &Node) -> Option<Route> {
        if ask.content.is_of_application() {
            return None;
        }
        if self.info.vehicles_produce() {
            return self.to_place(node.producer_place(ask.content)?, ask, node);
        }
        let mut all = self.gradient.candidates(ask.is_relay, &self.links, node);
        all.retain(|it| !ask.excluded.contains(&it.id));
        let relays = self.picker(node).best(&all)?;
        let way = self.links.get(relays.members[0].id)?.advert.way;
        let route = self.route_over(&relays, Audience::ToProducer);
        let marked = way.map_or(0.0, |it| wire::share_of(it.busiest));
        Some(Route { busy: route.busy.max(marked), ..route })
    }

    /// The vehicle that is nearest to a place produces its contents. From any other, the way is
    /// longer by a hop.
    fn to_place(&self, place: Position, ask: &Ask, node: &Node) -> Option<Route> {
        let mut all = relays::candidates(&self.links, node, |id, link| {
            (!ask.excluded.contains(&id)).then(|| self.hops(link.position(node.now()), place))
        });
        let own = self.hops(node.position(), place);
        let nearest = *all.iter().min_by(|a, b| a.rest.total_cmp(&b.rest))?;
        let picker = self.picker(node);
        if nearest.rest >= own {
            // Vehicles move, so the one that was nearest a moment ago may still be the producer.
            if own < PRODUCER_HOPS {
                return Some(self.route_over(&picker.beside(nearest, &[]), Audience::ToStore));
            }
            // Only a quiet channel can afford the search for a way round.
            if ask.is_relay && ask.busy > DETOUR_BUSY {
                return None;
            }
        } else {
            all.retain(|it| it.rest < own);
        }
        // A full channel makes hops shorter.
        let per_hop = 1.0 + ask.busy;
        for it in &mut all {
            let is_last = nearest.rest < PRODUCER_HOPS && it.id != nearest.id;
            it.rest = (it.rest - nearest.rest.min(PRODUCER_HOPS)) * per_hop
                + if is_last { LAST_HOP_COST } else { 0.0 };
        }
        Some(self.route_over(&picker.best(&all)?, Audience::ToProducer))
    }

    /// Neighbours on the way to a distant store help as relays.
    fn to_store(&self, ask: &Ask, node: &Node) -> Option<Route> {
        let (now, key) = (node.now(), listings::key(ask.content));
        let holders = relays::candidates(&self.links, node, |id, link| {
            (listings::has(link, key, now) && !ask.excluded.contains(&id)).then_some(0.0)
        });
        let holder = *holders.iter().max_by(|a, b| a.delivery.total_cmp(&b.delivery))?;
        let helpers = relays::candidates(&self.links, node, |id, link| {
            let rest_m = link.position(now).distance(holder.position);
            let is_between = rest_m < node.position().distance(holder.position);
            (is_between && !ask.excluded.contains(&id))
                .then(|| HELPER_COST + 1.0 / self.links.usual_delivery(rest_m, link.busy()))
        });
        Some(self.route_over(&self.picker(node).beside(holder, &helpers), Audience::ToStore))
    }

    fn route_over(&self, relays: &Relays, audience: fn(RelayIds) -> Audience) -> Route {
        let busy = self.links.get(relays.members[0].id).map_or(0.0, |link| link.busy());
        Route { audience: audience(relays.ids()), cost: relays.cost, loss: relays.loss, busy }
    }

    fn hops(&self, from: Position, to: Position) -> f32 {
        from.distance(to) / (self.links.range_m() * HOP_RANGES)
    }

    fn picker(&self, node: &Node) -> Picker {
        let (here, range_m) = (node.position(), self.links.range_m());
        Picker { here, range_m, most: self.config.most_relays() }
    }
}

/// What a route is wanted for.
pub struct Ask<'a> {
    pub content: ContentId,
    pub is_relay: bool,
    /// The busy ratio at this node.
    pub busy: f32,
    pub excluded: &'a [NodeId],
}
