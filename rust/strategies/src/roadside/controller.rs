//! An SDN controller that tells the nodes what to keep, after the survey's outlook. It runs at the
//! origin, and knows only what its reports say.

use std::collections::{BTreeMap, BTreeSet};

use super::access::Access;
use crate::parts::Period;
use crate::prelude::*;
use crate::regions::DEFERRED;

const REPORT: Timer = Timer::Other(1);
/// The most contents that fit in one message.
const MOST_LISTED: usize = 200;
/// The controller forgets a content whose requests in a period have fallen below this.
const FORGOTTEN: f64 = 0.01;

vndn_core::keys! {
    #[derive(Copy)]
    pub struct Config {
        period: Period = Period(2.0);
        weight: Fraction = Fraction::new(0.1);
        overhear: bool = true;
    }
}

impl Scheme for Config {
    const NAME: &str = "controller";
    const SUMMARY: &str = "a controller behind the RSUs learns the demand, and says what to keep";
    const SOURCE: &str = "the survey, section 6";
    const RULE: &str = "A vehicle asks its nearest RSU. Every `period` seconds it tells that RSU what its user \
        has asked for, and each RSU sends its counts to the origin. The origin keeps an average of \
        them for each RSU, with `weight` on the new count. It answers with a ranking, by the RSU's \
        own average plus the mean of all RSUs, and the RSU broadcasts that. A node's plan is the \
        top of the ranking, as far as its store reaches. Planned Data displaces the rest, and with \
        `overhear` a vehicle takes it from the air too. Other Data only fills free room.";
    const IS_AFTER_DESCRIPTION: bool = true;
    const REQUIRES: Capabilities = Capabilities::UNICAST;
}

impl StrategyScheme for Config {
    const RUNS_ON: &[Network] = &[Network::Regions];
    const METRICS: &[Metric] = &[DEFERRED];

    fn build(&self, info: NodeInfo) -> impl Strategy + 'static {
        let (counts, plan, demand, report_due) = Default::default();
        Controller { config: *self, access: Access::new(info), counts, plan, demand, report_due }
    }
}

/// The requests of one period, on their way up. A vehicle's has no RSU yet.
#[derive(Clone, Serialize, Deserialize)]
struct Report {
    rsu: Option<NodeId>,
    counts: Vec<(ContentId, u32)>,
}

impl Message for Report {
    const TYPE: u8 = 51;
}

/// A list of contents for one RSU and the vehicles around it. The most wanted content is first.
#[derive(Clone, Serialize, Deserialize)]
struct Ranking {
    rsu: NodeId,
    contents: Vec<ContentId>,
}

impl Message for Ranking {
    const TYPE: u8 = 52;
}

/// The requests in a period, by RSU and content.
#[derive(Default)]
struct Demand(BTreeMap<NodeId, BTreeMap<ContentId, f64>>);

impl Demand {
    fn add(&mut self, rsu: NodeId, counts: &[(ContentId, u32)], weight: f64) {
        let averages = self.0.entry(rsu).or_default();
        averages.values_mut().for_each(|average| *average *= 1.0 - weight);
        for &(content, count) in counts {
            *averages.entry(content).or_default() += weight * f64::from(count);
        }
        averages.retain(|_, average| *average >= FORGOTTEN.min(weight / 2.0));
    }

    fn ranking(&self, rsu: NodeId) -> Vec<ContentId> {
        let mut scores = self.0.get(&rsu).cloned().unwrap_or_default();
        for (&content, average) in self.0.values().flatten() {
            *scores.entry(content).or_default() += average / self.0.len() as f64;
        }
        highest(scores).map(|(content, _)| content).collect()
    }
}

/// The highest entries, as many as fit in a message. Among equals, the lower number is not
/// preferred: it would give away the true popularity.
fn highest<T: Copy + Into<f64>>(
    all: BTreeMap<ContentId, T>,
) -> impl Iterator<Item = (ContentId, T)> {
    let mut all: Vec<_> = all.into_iter().collect();
    all.sort_by_key(|(content, _)| content.0.wrapping_mul(0x9e37_79b1));
    all.sort_by(|a, b| b.1.into().total_cmp(&a.1.into()));
    all.into_iter().take(MOST_LISTED)
}

struct Controller {
    config: Config,
    access: Access,
    /// The requests for each content since the node's last report.
    counts: BTreeMap<ContentId, u32>,
    report_due: Option<Time>,
    plan: BTreeSet<ContentId>,
    /// At the origin.
    demand: Demand,
}

impl Controller {
    fn report_after(&mut self, wait: Time, node: &mut Node) {
        self.report_due = Some(node.now() + wait);
        node.wake_at(node.now() + wait, REPORT);
    }

    fn hear_report(&mut self, report: &Report, from: Envelope, node: &mut Node) {
        match (self.access.info.role(), report.rsu) {
            (Role::Origin, Some(rsu)) => {
                self.demand.add(rsu, &report.counts, self.config.weight.get());
                node.send_message(
                    from.back(),
                    &Ranking { rsu, contents: self.demand.ranking(rsu) },
                );
            }
            (&Role::BaseStation { origin, .. }, _) => node.send_message(Hop::Wire(origin), report),
            _ => {
                for &(content, count) in &report.counts {
                    *self.counts.entry(content).or_default() += count;
                }
            }
        }
    }

    fn hear_ranking(&mut self, ranking: &Ranking, node: &mut Node) {
        match self.access.info.role() {
            Role::BaseStation { .. } => return node.send_message(Hop::Wire(ranking.rsu), ranking),
            _ if ranking.rsu == node.id() => node.send_message(Hop::Broadcast, ranking),
            Role::Vehicle
                if self.access.nearest_rsu(node).is_some_and(|it| it.id == ranking.rsu) => {}
            _ => return,
        }
        let mut room = node.capacity();
        let fits = |content: &ContentId| {
            let has_room = room > 0;
            room = room.saturating_sub(self.access.info.chunks(*content) as usize);
            has_room
        };
        self.plan = ranking.contents.iter().copied().take_while(fits).collect();
    }
}

impl Wrapper for Controller {
    fn inner(&mut self) -> &mut dyn Strategy {
        &mut self.access
    }

    fn on_enter(&mut self, node: &mut Node) {
        if self.access.info.has_radio() {
            self.report_after(node.jitter(self.config.period.time()), node);
        }
        self.access.on_enter(node);
    }

    fn on_request(&mut self, content: ContentId, _: &mut Node) {
        *self.counts.entry(content).or_default() += 1;
    }

    fn on_timer(&mut self, timer: Timer, node: &mut Node) {
        if timer != REPORT {
            return self.access.on_timer(timer, node);
        }
        if self.report_due != Some(node.now()) {
            return;
        }
        self.report_after(self.config.period.time(), node);
        let rsu = self.access.own_address(node).map(|it| it.id);
        let counts: Vec<_> = highest(std::mem::take(&mut self.counts)).collect();
        if let Some(hop) = self.access.uplink(node).filter(|_| rsu.is_some() || !counts.is_empty())
        {
            node.send_message(hop, &Report { rsu, counts });
        }
    }

    fn on_message(&mut self, message: &Encoded, from: Envelope, node: &mut Node) {
        self.access.on_message(message, from, node);
        if let Some(report) = message.get::<Report>().filter(|_| from.is_for(node.id())) {
            self.hear_report(report, from, node);
        } else if let Some(ranking) = message.get::<Ranking>() {
            self.hear_ranking(ranking, node);
        }
    }

    fn on_data(&mut self, data: &Data, from: Envelope, node: &mut Node) -> bool {
        let overhears = self.config.overhear && self.access.is_vehicle();
        self.access.on_data(data, from, node) || overhears && self.plan.contains(&data.name.content)
    }

    fn before_caching(&mut self, data: &Data, is_solicited: bool, node: &mut Node) {
        let is_planned = self.plan.contains(&data.name.content);
        let has_room = node.holds(data.name) || !node.is_full();
        let unplanned = || node.cached().filter(|it| !self.plan.contains(&it.content)).min();
        let displaced = (is_planned && !has_room).then(unplanned).flatten();
        if has_room || displaced.is_some_and(|name| node.evict(name)) {
            node.offer(data, is_solicited || is_planned && self.config.overhear);
        }
    }

    fn on_leave(&mut self, node: &mut Node) {
        self.access.on_leave(node);
        self.report_due = None;
        self.counts.clear();
    }

    fn entries(&self) -> usize {
        self.access.table_entries()
            + self.counts.len()
            + self.plan.len()
            + self.demand.0.values().map(BTreeMap::len).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ranking_weighs_the_rsus_own_demand_and_that_of_all() {
        let [a, b, c] = [1, 2, 3].map(ContentId);
        let mut demand = Demand::default();
        demand.add(7, &[(a, 8)], 0.5);
        demand.add(7, &[(b, 6)], 0.5);
        demand.add(9, &[(c, 16), (a, 2)], 0.5);
        // RSU 7 has a = 2 and b = 3, and RSU 9 has a = 1 and c = 8. The means are 1.5, 1.5 and 4,
        // so RSU 7 scores 3.5, 4.5 and 4, and RSU 9 scores 2.5, 1.5 and 12.
        assert_eq!([7, 9].map(|rsu| demand.ranking(rsu)), [[b, c, a], [c, a, b]]);
    }
}
