//! ns-2 movement files, and the activity file that SUMO's `traceExporter.py` writes beside them.

mod commands;
mod exporter;

use std::collections::BTreeMap;
use std::path::Path;

use self::commands::{Command, NodeName, Verb};
use self::exporter::Evidence;
use super::builder::{MAX_SAMPLES, Observation, TraceBuilder, Units};
use crate::text::Text;
use crate::{Error, Result};

/// A `setdest`; without a speed, a jump. An axis that does not change is NaN.
#[derive(Clone, Copy)]
struct Order {
    time_s: f64,
    to: [f64; 2],
    speed: Option<f64>,
}

#[derive(Default)]
struct Node {
    start: [Option<f64>; 2],
    orders: Vec<Order>,
    /// When the radio goes on or off.
    switches: Vec<(f64, bool)>,
}

type Nodes = BTreeMap<NodeName, Node>;
type Waypoint = (f64, [f64; 2]);

pub fn read(text: Text, activity: Option<&Path>, duration_s: f64) -> Result<TraceBuilder> {
    let path = text.path().to_owned();
    let (mut nodes, mut evidence, mut count) = (Nodes::new(), Evidence::default(), 0);
    let mut trace = TraceBuilder::default();
    trace.warnings.extend(commands::read(text, |command| {
        count += 1;
        if count > MAX_SAMPLES {
            return Err(format!("the limit is {MAX_SAMPLES} commands"));
        }
        evidence.add(&command);
        nodes.entry(command.node).or_default().obey(command.time_s, command.verb);
        Ok(())
    })?);
    // A script starts and stops its agents and applications with the same words.
    nodes.retain(|_, node| node.start != [None; 2] || !node.orders.is_empty());
    if nodes.is_empty() {
        return Err(Error::in_file(&path, "it places no node; is this the movement file?"));
    }
    if let Some(activity) = activity {
        read_activity(activity, &mut nodes, &mut trace.warnings)?;
    }
    for node in nodes.values_mut() {
        node.orders.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        node.switches.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let built = match evidence.shows_samples() {
        true => add_samples(&nodes, &mut trace),
        false => add_paths(&nodes, duration_s, &mut trace),
    };
    built.map(|()| trace).map_err(|problem| Error::in_file(&path, problem))
}

/// Leaves only the nodes that it starts.
fn read_activity(path: &Path, nodes: &mut Nodes, warnings: &mut Vec<String>) -> Result<()> {
    nodes.values_mut().for_each(|node| node.switches.clear());
    commands::read(Text::open(path)?, |Command { time_s, node, verb }| {
        let its = nodes.get_mut(&node).ok_or(format!("node {node} is not in the movement file"))?;
        match (time_s, verb, its.switches.last()) {
            (Some(_), Verb::Switch(true), _) => {}
            (Some(at), Verb::Switch(false), Some(&(earlier, _))) if earlier <= at => {}
            _ => {
                return Err(
                    "an activity file has a `start` for each node, and then a `stop`".into()
                );
            }
        }
        its.obey(time_s, verb);
        Ok(())
    })?;
    let all = nodes.len();
    nodes.retain(|_, node| !node.switches.is_empty());
    if nodes.is_empty() {
        return Err(Error::in_file(
            path,
            "it is empty, or starts no node; is this the activity file?",
        ));
    }
    if nodes.len() < all {
        warnings.push(format!(
            "nodes that {} never starts are left out: {}",
            path.display(),
            all - nodes.len()
        ));
    }
    Ok(())
}

fn add_samples(nodes: &Nodes, trace: &mut TraceBuilder) -> Result<(), String> {
    for (name, node) in nodes {
        let (id, spans) = (name.to_string(), node.spans_s());
        let is_active =
            |order: &&Order| spans.iter().any(|it| (it.0..=it.1).contains(&order.time_s));
        for &Order { time_s, to: [x, y], speed } in node.orders.iter().filter(is_active) {
            trace.add(&Observation {
                id: id.as_bytes(),
                time_s,
                x,
                y,
                heading_deg: None,
                speed,
            })?;
        }
    }
    Ok(())
}

fn add_paths(nodes: &Nodes, duration_s: f64, trace: &mut TraceBuilder) -> Result<(), String> {
    (trace.units, trace.is_exact) = (Some(Units::Metres([1.0; 2])), true);
    if nodes.values().all(|node| node.switches.is_empty()) {
        trace
            .warnings
            .push("without `mobility.activity`, every node is on the air from start to end".into());
    }
    if let Some((name, _)) = nodes.iter().find(|(_, node)| node.start.contains(&None)) {
        trace.warnings.push(format!(
            "node {name} lacks `set X_` or `set Y_`; as in ns-3, what is not set starts at 0"
        ));
    }
    let paths: Vec<Vec<Waypoint>> = nodes.values().map(Node::drive).collect();
    let spans: Vec<Vec<(f64, f64)>> = nodes.values().map(Node::spans_s).collect();
    let first_s = spans.iter().flatten().map(|span| span.0).reduce(f64::min).unwrap_or(0.0);
    let stops = spans.iter().flatten().map(|span| span.1).filter(|stop| stop.is_finite());
    // As in ns-2, a node that has arrived stays where it is until the run ends.
    let never_off = paths
        .iter()
        .zip(&spans)
        .filter(|(_, spans)| spans.last().is_some_and(|it| it.1.is_infinite()));
    let arrivals = never_off.flat_map(|(path, _)| path.last()).map(|point| point.0);
    let last_s = arrivals.chain(stops).fold(first_s, f64::max).min(first_s + LONGEST_S);
    let end_s = last_s.max(first_s + duration_s).max(first_s + 0.001);
    for ((name, path), spans) in nodes.keys().zip(&paths).zip(&spans) {
        let id = name.to_string();
        for &(from, to) in spans.iter().filter(|span| span.0 < end_s) {
            // A trace has whole milliseconds, so a corner between two needs both.
            let (from, to) = ((from * 1e3).round(), (to.min(end_s) * 1e3).round());
            let corners = path.iter().map(|point| point.0 * 1e3);
            let around = corners.flat_map(|ms| [(ms + 1e-6).floor(), (ms - 1e-6).ceil()]);
            let mut times: Vec<f64> =
                around.filter(|&ms| from < ms && ms < to).chain([from, to]).collect();
            times.sort_by(f64::total_cmp);
            times.dedup();
            trace.begin_stay();
            for time_s in times.into_iter().map(|ms| ms / 1e3) {
                let [x, y] = place_at(path, time_s);
                trace.add(&Observation {
                    id: id.as_bytes(),
                    time_s,
                    x,
                    y,
                    heading_deg: None,
                    speed: None,
                })?;
            }
        }
    }
    Ok(())
}

/// A node that crawls may arrive only after the longest trace has ended.
const LONGEST_S: f64 = super::builder::MAX_SPAN_S - 1.0;

fn place_at(path: &[Waypoint], time_s: f64) -> [f64; 2] {
    let next = path.partition_point(|point| point.0 <= time_s).max(1);
    let (from_s, from) = path[next - 1];
    let Some(&(to_s, to)) = path.get(next) else { return from };
    let share = ((time_s - from_s) / (to_s - from_s)).max(0.0);
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share)
}

impl Node {
    fn obey(&mut self, time_s: Option<f64>, verb: Verb) {
        match (time_s, verb) {
            (_, Verb::Set(2, _)) => {}
            (None, Verb::Set(axis, at)) => self.start[axis] = Some(at),
            (Some(time_s), Verb::Set(axis, at)) => {
                let mut to = [f64::NAN; 2];
                to[axis] = at;
                self.orders.push(Order { time_s, to, speed: None });
            }
            (_, Verb::SetDest { to, speed, .. }) => {
                self.orders.push(Order { time_s: time_s.unwrap_or(0.0), to, speed: Some(speed) });
            }
            (_, Verb::Switch(is_on)) => self.switches.push((time_s.unwrap_or(0.0), is_on)),
        }
    }

    /// When it is on the air: from the start, unless its first switch turns it on.
    fn spans_s(&self) -> Vec<(f64, f64)> {
        let mut spans = Vec::<(f64, f64)>::new();
        let starts_on = self.switches.first().is_none_or(|&(_, is_on)| !is_on);
        for &(time_s, is_on) in starts_on.then_some(&(0.0, true)).into_iter().chain(&self.switches)
        {
            match (is_on, spans.last_mut()) {
                (true, Some(span)) if time_s - span.1 < 0.002 => span.1 = f64::INFINITY,
                (true, _) => spans.push((time_s, f64::INFINITY)),
                (false, Some(span)) => span.1 = span.1.min(time_s),
                (false, None) => {}
            }
        }
        spans.retain(|span| span.0 < span.1);
        spans
    }

    /// As ns-2 moves a node: straight towards the last destination, until it is there.
    fn drive(&self) -> Vec<Waypoint> {
        let mut path = vec![(0.0, self.start.map(Option::unwrap_or_default))];
        for &Order { time_s, to, speed } in &self.orders {
            let here = place_at(&path, time_s);
            path.truncate(path.partition_point(|point| point.0 <= time_s));
            let to = [0, 1].map(|axis| if to[axis].is_nan() { here[axis] } else { to[axis] });
            let distance = libm::hypot(to[0] - here[0], to[1] - here[1]);
            match speed {
                None => {
                    // The millisecond before a jump must still find the node where it was.
                    let before_s = time_s - 0.001;
                    if path.last().is_some_and(|last| last.0 < before_s) {
                        path.push((time_s, here));
                        let before = place_at(&path, before_s);
                        path.insert(path.len() - 1, (before_s, before));
                    }
                    path.extend([(time_s, here), (time_s, to)]);
                }
                Some(speed) if speed > 0.0 && distance > 0.0 => {
                    path.extend([(time_s, here), (time_s + distance / speed, to)]);
                }
                Some(_) => path.push((time_s, here)),
            }
        }
        path
    }
}
