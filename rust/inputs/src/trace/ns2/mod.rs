//! ns-2 movement files, and the activity file that SUMO's `traceExporter.py` writes beside them.

mod commands;
mod exporter;
mod node;

use std::collections::BTreeMap;
use std::path::Path;

use itertools::Itertools;

use self::commands::{Command, NodeName, Verb};
use self::exporter::Evidence;
use self::node::{Node, Waypoint, place_at};
use super::builder::{MAX_SAMPLES, TraceBuilder};
use super::doubts::Doubts;
use super::observation::{Observation, Sink};
use super::part::Part;
use super::stays::Timing;
use super::survey::{Outline, Survey};
use crate::text::Text;
use crate::{Error, Result};

/// Without a duration, a node that crawls is followed for this long after the last order.
const LONGEST_DRIVE_S: f64 = 1e6;

type Nodes = BTreeMap<NodeName, Node>;
type Open<'a> = &'a dyn Fn() -> Result<Text>;

pub fn read(open: Open, activity: Option<&Path>, part: &Part) -> Result<TraceBuilder> {
    let text = open()?;
    let path = text.path().to_owned();
    let (mut nodes, mut evidence, mut doubts) =
        (Nodes::new(), Evidence::default(), Doubts::default());
    let skipped = commands::read(text, |command| {
        evidence.add(&command);
        nodes.entry(command.node).or_default().note(command.time_s, command.verb);
        Ok(true)
    })?;
    doubts.extend(skipped);
    // A script starts and stops its agents and applications with the same words.
    nodes.retain(|_, node| node.start != [None; 2] || node.last_order_s.is_some());
    if nodes.is_empty() {
        return Err(Error::in_file(&path, "it places no node; is this the movement file?"));
    }
    if let Some(activity) = activity {
        read_activity(activity, &mut nodes, &mut doubts)?;
    }
    nodes.values_mut().for_each(|node| node.switches.sort_by(|a, b| a.0.total_cmp(&b.0)));
    if !evidence.shows_samples() {
        return read_paths(open()?, nodes, part, doubts);
    }
    let mut survey = Survey::new(part, true);
    read_samples(open()?, &nodes, &mut survey)?;
    let outline =
        survey.finish(None, false, &mut doubts).map_err(|it| Error::in_file(&path, it))?;
    let mut builder = TraceBuilder::new(part, outline, doubts);
    read_samples(open()?, &nodes, &mut builder).map(|()| builder)
}

/// Leaves only the nodes that it starts.
fn read_activity(path: &Path, nodes: &mut Nodes, doubts: &mut Doubts) -> Result<()> {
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
        its.note(time_s, verb);
        Ok(true)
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
        doubts.note(format!(
            "nodes that {} never starts are left out: {}",
            path.display(),
            all - nodes.len()
        ));
    }
    Ok(())
}

/// The exporter's files are in order of time.
fn read_samples(text: Text, nodes: &Nodes, sink: &mut dyn Sink) -> Result<()> {
    let mut step_s = None;
    commands::read(text, |Command { time_s, node, verb }| {
        let (Some(time_s), Verb::SetDest { to, speed, .. }) = (time_s, verb) else {
            return Ok(true);
        };
        if step_s.replace(time_s).is_some_and(|last_s| last_s < time_s && !sink.end_step(last_s)) {
            return Ok(false);
        }
        let is_active = |it: &Node| it.spans_s().iter().any(|it| (it.0..=it.1).contains(&time_s));
        if nodes.get(&node).is_some_and(is_active) {
            let id = node.to_string();
            sink.add(&Observation {
                id: id.as_bytes(),
                time_s,
                place: to,
                speed: Some(speed),
                ..Observation::default()
            })?;
        }
        Ok(true)
    })?;
    step_s.inspect(|&last_s| _ = sink.end_step(last_s));
    Ok(())
}

fn read_paths(
    text: Text,
    mut nodes: Nodes,
    part: &Part,
    mut doubts: Doubts,
) -> Result<TraceBuilder> {
    if nodes.values().all(|node| node.switches.is_empty()) {
        doubts
            .note("without `mobility.activity`, every node is on the air from start to end".into());
    }
    if let Some((name, _)) = nodes.iter().find(|(_, node)| node.start.contains(&None)) {
        doubts.note(format!(
            "node {name} lacks `set X_` or `set Y_`; as in ns-3, what is not set starts at 0"
        ));
    }
    let starts_s = nodes.values().flat_map(Node::spans_s).map(|span| span.0);
    let first_s = (starts_s.reduce(f64::min).unwrap_or(0.0) * 1e3).round() / 1e3;
    let from_s = part.begin.resolve(first_s);
    let (file, mut count) = (text.path().to_owned(), 0);
    let wanted_s = (from_s, part.duration_s.map_or(f64::INFINITY, |it| from_s + it));
    commands::read(text, |Command { time_s, node, verb }| {
        count += usize::from(time_s.is_some_and(|it| (wanted_s.0..=wanted_s.1).contains(&it)));
        nodes.get_mut(&node).into_iter().for_each(|node| node.obey(time_s, verb, wanted_s));
        if count > MAX_SAMPLES {
            Err(format!("the limit is {MAX_SAMPLES} commands"))
        } else {
            Ok(true)
        }
    })?;
    nodes.values_mut().for_each(Node::sort_orders);
    let paths: Vec<Vec<Waypoint>> = nodes.values().map(Node::drive).collect();
    // As in ns-2, a node that has arrived stays where it is until the run ends.
    let last_s = |(node, path): (&Node, &Vec<Waypoint>)| match node.spans_s().last() {
        Some(&(_, stop_s)) if stop_s.is_finite() => stop_s,
        _ => {
            let arrives_s =
                path[path.len() - 1].0.min(node.last_order_s.unwrap_or(0.0) + LONGEST_DRIVE_S);
            node.height_steps_s().fold(arrives_s, f64::max)
        }
    };
    let end_s = match part.duration_s {
        Some(_) => wanted_s.1,
        None => nodes.values().zip(&paths).map(last_s).fold(from_s, f64::max),
    };
    let outline = Outline { first_s: Some(first_s), ..Outline::simulated(Timing::Exact) };
    let mut builder = TraceBuilder::new(part, outline, doubts);
    for ((name, node), path) in nodes.iter().zip(&paths) {
        for (on_s, off_s) in node.spans_s() {
            // A stay outside the part is reduced to one sample, which tells that the node exists.
            let stay_s =
                (on_s.max(from_s).min(off_s), off_s.min(end_s.max(from_s + 0.001)).max(on_s));
            add_stay(&name.to_string(), node, path, stay_s, &mut builder)
                .map_err(|it| Error::in_file(&file, it))?;
        }
    }
    Ok(builder)
}

fn add_stay(
    id: &str,
    node: &Node,
    path: &[Waypoint],
    (from_s, to_s): (f64, f64),
    sink: &mut dyn Sink,
) -> Result<(), String> {
    // A trace has whole milliseconds, so a corner between two needs both.
    let (from, to) = ((from_s * 1e3).round(), (to_s * 1e3).round());
    let corners =
        path.iter().map(|point| point.0).chain(node.height_steps_s()).map(|at_s| at_s * 1e3);
    let around = corners.flat_map(|ms| [(ms + 1e-6).floor(), (ms - 1e-6).ceil()]);
    let times = around.filter(|&ms| from < ms && ms < to).chain([from, to]);
    times.sorted_by(f64::total_cmp).dedup().try_for_each(|ms| {
        let (time_s, begins_stay) = (ms / 1e3, ms == from);
        sink.add(&Observation {
            id: id.as_bytes(),
            time_s,
            place: place_at(path, time_s),
            height_m: Some(node.height_m(time_s)),
            begins_stay,
            ..Observation::default()
        })
    })
}
