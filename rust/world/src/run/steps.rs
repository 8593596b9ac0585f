//! Takes a world through the steps of live traffic.

use vndn_core::{Metrics, NodeId, Time};
use vndn_inputs::trace::Change;

use vndn_inputs::{Result, end_run};
use vndn_mobility::live::{Progress, describe_refusals};

use super::layout::Layout;
use super::schedule::{Scheduled, Stay};
use super::state::{Live, World};

/// SUMO takes a step this long before the network reaches its last one, since our radios place the
/// vehicles half of their `POSITION_PERIOD` ahead.
const LEAD: Time = Time::from_millis(50);

impl World {
    /// The next thing that the engine must bring about, in order of time.
    pub fn next_scheduled(&mut self) -> Option<(Time, Scheduled)> {
        if self.is_step_due {
            self.step_traffic().unwrap_or_else(|error| end_run(error));
        }
        let next = self.schedule.next(|node, at| self.layout.locate(node, at).0.position);
        self.is_step_due = matches!(next, Some((_, Scheduled::Step)));
        next
    }

    /// Precondition: the engine has reached the last [`Scheduled::Step`], if there has been one.
    #[inline(never)]
    fn step_traffic(&mut self) -> Result<()> {
        let Layout::Road(places) = &mut self.layout else { return Ok(()) };
        let first = places.first_vehicle();
        let mut live = match std::mem::take(&mut self.live) {
            Live::Off => return Ok(()),
            Live::Running(live) => live,
            Live::Loaded(loaded) => {
                let live = loaded.begin(&self.scenario.roads(), self.seed, &mut places.trace);
                places.restart();
                self.stays.retain(|stay| stay.node < first);
                self.schedule.forget_from(first);
                Box::new(live)
            }
        };
        let needed = live.known_until().unwrap_or_default().max(LEAD);
        while live.known_until().is_some_and(|known| known <= needed) {
            let traffic = &mut self.cx.traffic;
            let commands =
                traffic.commands.drain(..).map(|(node, it)| ((node - first) as usize, it));
            let Progress { changes, moved, vehicles } =
                live.step(&commands.collect::<Vec<_>>(), &mut places.trace)?;
            moved.into_iter().for_each(|track| places.follow(track));
            for Change { track, at, enters } in changes {
                let node = first + track as NodeId;
                record(&mut self.stays, node, at, enters);
                let scheduled = if enters { Scheduled::Enter } else { Scheduled::Leave };
                self.schedule.add(at, scheduled(node));
            }
            traffic.vehicles.fill(None);
            traffic.own_roads.resize(traffic.vehicles.len(), None);
            for (track, view) in vehicles {
                traffic.vehicles[first as usize + track] = Some(view.vehicle);
                traffic.own_roads[first as usize + track] = Some(view.roads);
            }
        }
        if let Some(known) = live.known_until() {
            self.schedule.add(known - LEAD, Scheduled::Step);
        }
        self.live = Live::Running(live);
        Ok(())
    }

    /// Gives any warnings.
    pub(super) fn end_traffic(&mut self, metrics: &mut Metrics) -> Result<Vec<String>> {
        let mut warnings = match (std::mem::take(&mut self.live), &mut self.layout) {
            (Live::Running(live), Layout::Road(places)) => {
                live.finish(&self.scenario.roads(), &mut places.trace, metrics)?
            }
            _ => Vec::new(),
        };
        warnings.extend(self.cx.traffic.refused.iter().map(|(application, (count, problem))| {
            let reason = format!("the first because {problem}");
            format!("`{application}`: {}", describe_refusals(*count, &reason))
        }));
        Ok(warnings)
    }
}

/// The stays are in the order of their nodes, and one that is open has no end.
fn record(stays: &mut Vec<Stay>, node: NodeId, at: Time, enters: bool) {
    let after = stays.partition_point(|it| it.node <= node);
    if enters {
        stays.insert(after, Stay { node, from: at, to: Time::MAX });
    } else {
        stays[after - 1].to = at;
    }
}
