//! A vehicle among regions: it reports, learns the tables, and picks a provider for each content.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::choice::{Choice, Peer, Provider};
use super::settings::RegionSettings;
use super::tables::{Report, Tables};
use vndn_core::strategy::{Node, NodeInfo};
use vndn_core::{ContentId, Motion, NodeId, Time};

/// A vehicle that waits for the next region looks again this long after it expects to be there.
const PAST_THE_BORDER: Time = Time::from_millis(1);
const LONGEST_WAIT_S: f32 = 3600.0;

pub enum Step {
    Ask(NodeId),
    WaitUntil(Time),
    /// No RSU has been heard.
    Nobody,
}

struct Plan {
    provider: Provider,
    /// The base station of the region in which it was made.
    base: NodeId,
    used: Time,
}

#[derive(Default)]
pub struct Vehicle {
    /// The known regions by base station, each with the time when it was last heard of.
    regions: BTreeMap<NodeId, (Time, Rc<Tables>)>,
    /// The other vehicles, each as it was at the given time. Vehicles that travel with us outlast
    /// their region's tables.
    peers: BTreeMap<NodeId, (Time, Peer)>,
    plans: BTreeMap<ContentId, Plan>,
    pub entered: Time,
    pub requests: u32,
}

impl Vehicle {
    pub fn hear_tables(&mut self, tables: &Rc<Tables>, id: NodeId, now: Time) {
        self.regions.insert(tables.base, (now, tables.clone()));
        let made = Time::from_nanos(tables.made_ns);
        for row in tables.vehicles.iter().filter(|row| row.id != id) {
            // Equations 2 and 3.
            let requests =
                row.rate / tables.total_rate.max(f32::MIN_POSITIVE) * tables.requests as f32;
            if self.peers.get(&row.id).is_none_or(|&(known, _)| known < made) {
                self.peers
                    .insert(row.id, (made, Peer { id: row.id, motion: row.motion, requests }));
            }
        }
    }

    /// Forgets what is out of date, and gives the report with the RSU to send it to.
    pub fn report(
        &mut self,
        id: NodeId,
        settings: &RegionSettings,
        node: &Node,
    ) -> Option<(NodeId, Report)> {
        let now = node.now();
        self.regions.retain(|_, (heard, _)| now - *heard <= settings.slot);
        self.peers.retain(|_, (made, _)| now - *made <= settings.slot + settings.slot);
        self.plans.retain(|_, plan| now - plan.used <= settings.slot);
        let rate =
            self.requests as f32 / (now - self.entered).max(settings.report_period).secs() as f32;
        let report =
            Report { vehicle: id, position: node.position(), requests: self.requests, rate };
        Some((nearest_rsu(self.region(node.motion())?, node.motion())?, report))
    }

    /// A new request chooses anew.
    pub fn request(&mut self, content: ContentId) {
        self.requests += 1;
        self.plans.remove(&content);
    }

    /// Where the next Interest for `content` goes. After a wrong guess or a timeout, and once the
    /// chosen provider is out of range or in a region left behind, that is the nearest RSU.
    pub fn next_step(
        &mut self,
        content: ContentId,
        has_failed: bool,
        settings: &RegionSettings,
        info: &NodeInfo,
        node: &mut Node,
    ) -> Step {
        let (me, now) = (node.motion(), node.now());
        let Some(tables) = self.region(me).cloned() else { return Step::Nobody };
        let nearest = nearest_rsu(&tables, me).map_or(Step::Nobody, Step::Ask);
        if !settings.choose_provider {
            return nearest;
        }
        let bits = 8.0 * info.content_bytes(content) as f32;
        let choice = Choice {
            settings,
            tables: &tables,
            me,
            popularity: info.popularity(content) as f32,
            bits,
        };
        let peer =
            |(made, peer): &(Time, Peer)| Peer { motion: peer.motion.after(now - *made), ..*peer };
        let earlier = self.plans.get(&content).map(|plan| (plan.provider, plan.base));
        let provider = match earlier {
            Some((provider, base)) if base == tables.base || provider != Provider::NextRegion => {
                provider
            }
            _ => choice.among(self.peers.values().map(peer)),
        };
        let is_in_range = |motion: Motion| motion.distance(me) <= settings.range_m;
        let asked = match provider {
            // With no border ahead, there is no next region to wait for.
            Provider::NextRegion if choice.sojourn_s() <= LONGEST_WAIT_S => {
                if earlier.is_none() {
                    node.record(super::DEFERRED.name(), 1.0);
                }
                self.plans.insert(content, Plan { provider, base: tables.base, used: now });
                return Step::WaitUntil(
                    now + Time::from_secs(choice.sojourn_s().into()) + PAST_THE_BORDER,
                );
            }
            Provider::NextRegion => None,
            Provider::Vehicle(id) => {
                self.peers.get(&id).is_some_and(|it| is_in_range(peer(it).motion)).then_some(id)
            }
            Provider::Rsu(id) => {
                let mut rsus = tables.rsus.iter();
                rsus.any(|it| it.id == id && is_in_range(Motion::standing(it.position)))
                    .then_some(id)
            }
        };
        let has_waited = earlier.is_some_and(|(provider, _)| provider == Provider::NextRegion);
        let (provider, step) = match (asked.filter(|_| !has_failed || has_waited), nearest) {
            (Some(id), _) => (provider, Step::Ask(id)),
            (None, Step::Ask(id)) => (Provider::Rsu(id), Step::Ask(id)),
            (None, other) => return other,
        };
        self.plans.insert(content, Plan { provider, base: tables.base, used: now });
        step
    }

    pub fn table_entries(&self) -> usize {
        self.regions.len() + self.peers.len() + self.plans.len()
    }

    /// The known region whose centre is nearest, counted in its radii.
    fn region(&self, me: Motion) -> Option<&Rc<Tables>> {
        let depth =
            |tables: &Tables| tables.area.centre.distance(me.position) / tables.area.radius_m;
        self.regions.values().map(|(_, tables)| tables).min_by(|a, b| depth(a).total_cmp(&depth(b)))
    }
}

fn nearest_rsu(tables: &Tables, me: Motion) -> Option<NodeId> {
    let distance = |at| me.position.distance(at);
    tables
        .rsus
        .iter()
        .min_by(|a, b| distance(a.position).total_cmp(&distance(b.position)))
        .map(|rsu| rsu.id)
}
