//! Ends a run, and has each part of the world report its metrics.

use std::collections::BTreeMap;

use vndn_core::NodeId;
use vndn_core::engine::Finished;
use vndn_inputs::Result;
use vndn_links::wires::backhaul;

use super::state::World;
use crate::metrics::{self, Failures};
use crate::nodes::groups::OTHERS;
use crate::outcome::{Fate, GroupResult, Outcome, RadioTotals};

impl World {
    pub fn outcome(&mut self, radio: RadioTotals) -> Result<Outcome> {
        let end = self.scenario.end();
        for node in 0..self.nodes.len() as NodeId {
            let (stack, cx) = self.visit(node, end);
            stack.finish(cx);
        }
        let mut metrics = metrics::blank(&self.metrics);
        let distributions = self.cx.recorder.report(end, &mut metrics);
        (self.airtime.radio, self.airtime.on_air_s) = (radio, self.on_air_s(end));
        metrics.add(metrics::AIRTIME, &self.airtime);
        metrics.add(metrics::FAILURES, &self.failures());
        self.backhaul.iter().for_each(|wires| metrics.add(backhaul::FIGURES, wires));
        let mut warnings = [self.warnings.clone(), self.schedule.warnings()].concat();
        let totals = self.cx.recorder.totals(end);
        warnings.extend(self.cells.as_ref().and_then(|cells| cells.report(totals, &mut metrics)));
        warnings.extend(self.end_traffic(&mut metrics)?);
        metrics.keep_meaningful(&self.metrics, self.provided);
        let mut reads_truth = self.schemes.reading_truth();
        if let Some((need, _)) = (self.deployment.truth_read.get() - self.needs).iter_names().next()
        {
            warnings.push(format!(
                "a scheme has read what no real node knows, and has not declared so; add Needs::{need} to its NEEDS"
            ));
            reads_truth.push("undeclared".into());
        }
        let mut outcome = Outcome {
            metrics,
            distributions,
            groups: self.results_of_groups(),
            rsus: self.rsus.clone(),
            snapshots: None,
            warnings,
            notes: self.notes.clone(),
            reads_truth,
            descriptions: self.schemes.descriptions(),
        };
        for observer in std::mem::take(&mut self.observers) {
            observer.finish(self, &mut outcome)?;
        }
        Ok(outcome)
    }

    pub(crate) fn fate(&mut self, request: &Finished) -> Fate {
        let &Finished { consumer, started, ended, ending, .. } = request;
        let links = self.links().filter(|_| ending.is_some());
        let had_no_path =
            links.is_some_and(|mut links| links.first_path(consumer, started, ended).is_none());
        if had_no_path { Fate::NoPath } else { ending.into() }
    }

    fn failures(&mut self) -> Failures {
        let failed = self.cx.recorder.failures().to_vec();
        Failures {
            fates: failed.iter().map(|request| self.fate(request)).collect(),
            knows_paths: self.links().is_some(),
            has_deadline: self.scenario.workload.deadline.is_some(),
        }
    }

    fn results_of_groups(&mut self) -> BTreeMap<String, GroupResult> {
        let names = self.scenario.group.keys().map(String::as_str).chain([OTHERS]);
        let result = |(index, name): (usize, &str)| {
            let mut metrics = metrics::blank(&self.metrics);
            self.cx.recorder.report_group(index, &mut metrics);
            let members = (0..).zip(&self.groups).filter(|&(_, &group)| group == index);
            let nodes = members.filter(|&(node, _)| !self.layout.is_unused(node)).count();
            (name.to_owned(), GroupResult { nodes, metrics })
        };
        names.enumerate().filter(|_| !self.groups.is_empty()).map(result).collect()
    }
}
