//! The cluster paper's reference 14, after its description there.

use std::collections::BTreeMap;

use super::access::Access;
use crate::parts::{NotFound, Seconds};
use crate::prelude::*;
use crate::regions::DEFERRED;

/// After the vehicles have not answered, a content's further chunks go to the RSU until no Interest
/// for it has come for this long.
const SAME_DOWNLOAD: Time = Time::from_millis(1000);

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        ask_vehicles: bool = true;
        ask_rsus: bool = true;
        wait: Seconds = Seconds(0.015);
    }
}

impl Scheme for Config {
    const NAME: &str = "two-clouds";
    const SUMMARY: &str = "ask the vehicles around, then the region's RSUs, then the origin";
    const SOURCE: &str = "the cluster paper, reference 14";
    const RULE: &str = "With `ask_vehicles`, a vehicle first broadcasts its Interest for one hop, and waits \
        `wait` seconds. It then asks its nearest RSU, for the rest of that download too. With \
        `ask_rsus`, a miss there goes to each other RSU of the region in turn, and last to the \
        origin.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const REQUIRES: Capabilities = Capabilities::UNICAST;
}

impl StrategyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::Regions];
    const METRICS: &[Metric] = &[DEFERRED];

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let access = Access::new(info);
        TwoClouds { config: *self, access, not_nearby: BTreeMap::new(), answers: Vec::new() }
    }
}

struct TwoClouds {
    config: Config,
    access: Access,
    /// The contents that nearby vehicles did not provide, each with the time of its last Interest.
    not_nearby: BTreeMap<ContentId, Time>,
    /// Answers that wait in case another vehicle answers first, each with its asker and its time.
    answers: Vec<(Data, Hop, Time)>,
}

impl TwoClouds {
    /// From a base station: the RSU after `last` that does not itself wait, or else the origin.
    fn next_in_region(&self, name: Name, last: Option<NodeId>, node: &Node) -> Option<Hop> {
        let access @ Access { links, info, .. } = &self.access;
        let Role::BaseStation { rsus, .. } = info.role() else { return access.uplink(node) };
        let is_open = |&rsu: &NodeId| {
            Some(rsu) > last && !links.is_asker(rsu) && !links.is_waiting(rsu, name, node.now())
        };
        let next = rsus.iter().map(|it| it.0).filter(is_open).min();
        next.filter(|_| self.config.ask_rsus).map(Hop::Wire).or(access.uplink(node))
    }
}

impl Wrapper for TwoClouds {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.access
    }

    fn on_interest(&mut self, heard: &Interest, mut envelope: Envelope, node: &mut Node) -> bool {
        if envelope.hop == Hop::Broadcast
            && self.access.is_vehicle()
            && node.can_answer(heard, heard.name.chunk)
        {
            envelope.hop = Hop::Unicast(node.id());
        }
        self.access.on_interest(heard, envelope, node)
    }

    fn after_miss(&mut self, interest: Interest, pending: Pending, node: &mut Node) {
        let (name, now) = (interest.name, node.now());
        let hop = match self.access.info.role() {
            Role::Vehicle if !node.is_own_request() => {
                return self.access.links.abandon(name, pending, node);
            }
            Role::Vehicle => {
                self.not_nearby.retain(|_, last| now - *last < SAME_DOWNLOAD);
                match self.not_nearby.get_mut(&name.content) {
                    Some(last) => *last = now,
                    None if self.config.ask_vehicles && !pending.for_ingress => {
                        node.wake_at(now + self.config.wait.time(), Timer::Interest(name));
                        return self.access.send(interest, pending, Some(Hop::Broadcast), node);
                    }
                    None => {}
                }
                self.access.uplink(node)
            }
            &Role::Rsu { base: Some(base) } if self.access.links.is_asker(base) => {
                return self.access.links.refuse(name, pending, node);
            }
            _ => self.next_in_region(name, None, node),
        };
        self.access.send(interest, pending, hop, node);
    }

    fn on_data(&mut self, data: &Data, envelope: Envelope, node: &mut Node) -> bool {
        self.answers.retain(|(ours, hop, _)| (ours.name, *hop) != (data.name, envelope.hop));
        self.access.on_data(data, envelope, node)
    }

    fn after_satisfy(&mut self, data: Data, to: Hop, node: &mut Node) {
        if !self.access.is_vehicle() {
            return self.access.after_satisfy(data, to, node);
        }
        for asker in self.access.links.satisfied.drain(..) {
            let due = node.now() + node.jitter(self.config.wait.time() * 0.5);
            self.answers.push((data, asker.back, due));
            node.wake_at(due, Timer::Data(data.name));
        }
    }

    fn on_message(&mut self, message: &Encoded, envelope: Envelope, node: &mut Node) {
        self.access.on_message(message, envelope, node);
        if let Some(&NotFound(name)) = message.get()
            && self.access.links.reopen(name, envelope.from, node)
            && let Some(hop) = self.next_in_region(name, Some(envelope.from), node)
        {
            self.access.links.send(name, hop, None, node);
        }
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        match timer {
            Timer::Interest(name) if self.access.links.is_parked(name, node.now()) => {
                self.not_nearby.insert(name.content, node.now());
                if let Some(hop) = self.access.uplink(node) {
                    self.access.links.send(name, hop, None, node);
                }
            }
            Timer::Data(_) => {
                let now = node.now();
                for (data, hop, _) in self.answers.extract_if(.., |it| it.2 <= now) {
                    node.send_data(hop, data);
                }
            }
            _ => self.access.on_timer(timer, node),
        }
    }

    fn on_leave(&mut self, node: &mut Node) {
        self.access.on_leave(node);
        self.answers.clear();
    }

    fn entries(&self) -> usize {
        self.access.table_entries() + self.not_nearby.len() + self.answers.len()
    }
}
