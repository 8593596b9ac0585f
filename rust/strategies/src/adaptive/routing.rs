//! Decides where to ask for a content: at a neighbour's store, or along the path to its producer.

use vndn_core::strategy::{Node, NodeInfo};
use vndn_core::{ContentId, NodeId, Position};

use super::config::Config;
use super::gradient::Gradient;
use super::links::{Link, Links};
use super::listings;
use super::relays::{self, Relays, Selector};
use super::wire::{self, Advert, NextHops, Percent, RelayIds};

/// A listing may be out of date, so this many transmissions are added to the cost of a store.
const STORE_PENALTY: f32 = 0.5;
/// What a relay on the path to a store costs, besides its link.
const STORE_RELAY_COST: f32 = 0.2;
/// On the way to a place, a transmission makes this many ranges of progress.
const HOP_RANGES: f32 = 0.4;
/// The nearest neighbour to a place is assumed to be its producer, if it is within this many hops.
const PRODUCER_HOPS: f32 = 0.7;
/// What the last hop to that producer costs from any other neighbour.
const LAST_HOP_COST: f32 = 0.8;
/// A relay forwards an Interest away from its place only up to this busy ratio.
const MAX_BUSY_FOR_DETOURS: f32 = 0.2;

pub struct Route {
    pub next_hops: NextHops,
    /// The expected transmissions to the goal.
    pub cost: f32,
    /// The share of frames that no relay hears.
    pub loss: f32,
    /// The highest busy ratio that is known on the path.
    pub busy: f32,
}

/// What a node knows of its links and paths.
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
        if let Some((path, link)) = advert.path.zip(self.links.get(from)) {
            self.gradient.hear(path, self.links.delivery(link, node), node);
        }
    }

    pub fn next_advert(&mut self, busy: Percent, is_carrying: bool, node: &Node) -> Advert {
        self.links.forget_silent(node.now());
        let listings = self.config.listings.then(|| listings::of_store(&self.info, node));
        Advert {
            motion: node.motion(),
            range_m: self.links.range_m() as u16,
            path: self.gradient.next_path(&self.links, &self.selector(node), busy, node),
            busy,
            is_carrying,
            listings: listings.unwrap_or_default(),
        }
    }

    /// The cheapest route that names none of `excluded`.
    pub fn route(&self, query: &RouteQuery, node: &Node) -> Option<Route> {
        match (self.to_producer(query, node), self.to_store(query, node)) {
            (Some(producer), Some(store)) if producer.cost < store.cost + STORE_PENALTY => {
                Some(producer)
            }
            (producer, store) => store.or(producer),
        }
    }

    /// The route of a node that has been given its relays to a store.
    pub fn through(&self, relays: &RelayIds, node: &Node) -> Route {
        let links = relays.iter().filter_map(|&id| self.links.get(id));
        let loss = links.map(|link| 1.0 - self.links.delivery(link, node)).product();
        Route { next_hops: NextHops::ToStore(relays.clone()), cost: 1.0, loss, busy: 0.0 }
    }

    /// The expected transmissions from here to the content's producer, if the node knows a path.
    pub fn cost(&self, content: ContentId, node: &Node) -> Option<f32> {
        if content.is_of_application() {
            None
        } else if self.info.vehicles_produce() {
            Some(self.hops(node.position(), node.producer_place(content)?))
        } else {
            self.gradient.path(node.now()).map(|path| wire::transmissions(path.cost))
        }
    }

    pub fn clear(&mut self) {
        self.gradient.clear();
        self.links.clear();
    }

    pub fn entries(&self) -> usize {
        self.gradient.entries() + self.links.entries()
    }

    fn to_producer(&self, query: &RouteQuery, node: &Node) -> Option<Route> {
        if query.content.is_of_application() {
            return None;
        }
        if self.info.vehicles_produce() {
            return self.to_place(node.producer_place(query.content)?, query, node);
        }
        let mut all = self.gradient.candidates(query.is_relay, &self.links, node);
        all.retain(|it| !query.excluded.contains(&it.id));
        let relays = self.selector(node).best(&all)?;
        let path = self.links.get(relays.members[0].id)?.advert.path;
        let route = self.route_over(&relays, NextHops::ToProducer);
        let marked = path.map_or(0.0, |it| wire::share_of(it.busiest));
        Some(Route { busy: route.busy.max(marked), ..route })
    }

    /// The vehicle that is nearest to a place produces its contents. From any other vehicle, the
    /// path is one hop longer.
    fn to_place(&self, place: Position, query: &RouteQuery, node: &Node) -> Option<Route> {
        let mut all = relays::candidates(&self.links, node, |id, link| {
            (!query.excluded.contains(&id)).then(|| self.hops(link.position(node.now()), place))
        });
        let own = self.hops(node.position(), place);
        let nearest = *all.iter().min_by(|a, b| a.remaining.total_cmp(&b.remaining))?;
        let selector = self.selector(node);
        if nearest.remaining >= own {
            // Vehicles move, so the one that was nearest a moment ago may still be the producer.
            if own < PRODUCER_HOPS {
                let relays = selector.starting_with(nearest, &[]);
                return Some(self.route_over(&relays, NextHops::ToStore));
            }
            // Only a quiet channel has the airtime for a detour.
            if query.is_relay && query.busy > MAX_BUSY_FOR_DETOURS {
                return None;
            }
        } else {
            all.retain(|it| it.remaining < own);
        }
        // A busy channel makes hops shorter.
        let per_hop = 1.0 + query.busy;
        for it in &mut all {
            let is_last = nearest.remaining < PRODUCER_HOPS && it.id != nearest.id;
            it.remaining = (it.remaining - nearest.remaining.min(PRODUCER_HOPS)) * per_hop
                + if is_last { LAST_HOP_COST } else { 0.0 };
        }
        Some(self.route_over(&selector.best(&all)?, NextHops::ToProducer))
    }

    /// Neighbours between the node and a distant store help as relays.
    fn to_store(&self, query: &RouteQuery, node: &Node) -> Option<Route> {
        let (now, key) = (node.now(), listings::key(query.content));
        let holders = relays::candidates(&self.links, node, |id, link| {
            (listings::has(link, key, now) && !query.excluded.contains(&id)).then_some(0.0)
        });
        let holder = *holders.iter().max_by(|a, b| a.delivery.total_cmp(&b.delivery))?;
        let helpers = relays::candidates(&self.links, node, |id, link| {
            let remaining_m = link.position(now).distance(holder.position);
            let is_between = remaining_m < node.position().distance(holder.position);
            (is_between && !query.excluded.contains(&id)).then(|| {
                STORE_RELAY_COST + 1.0 / self.links.usual_delivery(remaining_m, link.busy())
            })
        });
        let relays = self.selector(node).starting_with(holder, &helpers);
        Some(self.route_over(&relays, NextHops::ToStore))
    }

    fn route_over(&self, relays: &Relays, next_hops: fn(RelayIds) -> NextHops) -> Route {
        let busy = self.links.get(relays.members[0].id).map_or(0.0, Link::busy);
        Route { next_hops: next_hops(relays.ids()), cost: relays.cost, loss: relays.loss, busy }
    }

    fn hops(&self, from: Position, to: Position) -> f32 {
        from.distance(to) / (self.links.range_m() * HOP_RANGES)
    }

    fn selector(&self, node: &Node) -> Selector {
        let (here, range_m) = (node.position(), self.links.range_m());
        Selector { here, range_m, max_relays: self.config.relays.0.into() }
    }
}

/// What a route is wanted for.
pub struct RouteQuery<'a> {
    pub content: ContentId,
    pub is_relay: bool,
    /// The busy ratio at this node.
    pub busy: f32,
    pub excluded: &'a [NodeId],
}
