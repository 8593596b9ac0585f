//! ns-2 movement files, and the activity file that SUMO's `traceExporter.py` writes beside them.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::Path;

use super::Trace;
use super::builder::{MAX_SAMPLES, Observation, TraceBuilder};
use crate::input::{Text, number, seconds};
use crate::{Error, Result};

/// Times in a trace are whole milliseconds.
const INSTANT_S: f64 = 0.001;

/// A `setdest`; without a speed, a jump.
#[derive(Clone, Copy)]
struct Order {
    time_s: f64,
    to: [f64; 2],
    speed: Option<f32>,
}

#[derive(Default)]
struct Node {
    start: [Option<f64>; 2],
    orders: Vec<Order>,
    /// From the activity file.
    spans_s: Vec<(f64, f64)>,
}

type Waypoint = (f64, [f64; 2]);

pub fn read(mut text: Text, activity: Option<&Path>, duration_s: Option<f64>) -> Result<Trace> {
    let path = text.path().to_owned();
    let (mut nodes, mut orders) = (BTreeMap::<u32, Node>::new(), 0);
    each_command(&mut text, |time_s, node, words| {
        orders += 1;
        if orders > MAX_SAMPLES {
            return Err(format!("the limit is {MAX_SAMPLES} commands"));
        }
        nodes.entry(node).or_default().obey(time_s, words)
    })?;
    if let Some(activity) = activity {
        each_command(&mut Text::open(activity)?, |time_s, node, words| {
            let spans = &mut nodes
                .get_mut(&node)
                .ok_or(format!("node {node} is not in the movement file"))?
                .spans_s;
            match (time_s, words, spans.last_mut()) {
                (Some(at), ["start"], _) => spans.push((at, f64::INFINITY)),
                (Some(at), ["stop"], Some(span)) if span.0 <= at => span.1 = at,
                _ => {
                    return Err(
                        "an activity file has a `start` for each node, and then a `stop`".into()
                    );
                }
            }
            Ok(())
        })?;
    }
    nodes.values_mut().for_each(|node| node.orders.sort_by(|a, b| a.time_s.total_cmp(&b.time_s)));
    let mut trace = build(nodes, activity.is_some(), duration_s.unwrap_or(0.0))
        .map_err(|problem| Error::in_file(&path, problem))?
        .finish(&path)?;
    trace
        .warnings
        .iter_mut()
        .for_each(|warning| *warning = format!("{}: {warning}", path.display()));
    Ok(trace)
}

fn build(
    nodes: BTreeMap<u32, Node>,
    has_activity: bool,
    duration_s: f64,
) -> Result<TraceBuilder, String> {
    let mut trace = TraceBuilder::default();
    if !nodes.is_empty()
        && nodes.values().all(Node::is_sampled)
        && nodes.values().any(|it| it.orders.len() > 2)
    {
        for (id, node) in nodes {
            let is_active = |order: &&Order| {
                !has_activity
                    || node.spans_s.iter().any(|span| (span.0..=span.1).contains(&order.time_s))
            };
            for order in node.orders.iter().filter(is_active) {
                add(&mut trace, id, (order.time_s, order.to), order.speed)?;
            }
        }
        return Ok(trace);
    }
    let paths = nodes
        .iter()
        .map(|(id, node)| node.drive().ok_or(format!("node {id} has no `set X_` and `set Y_`")));
    let paths: Vec<Vec<Waypoint>> = paths.collect::<Result<_, _>>()?;
    let stops = nodes
        .values()
        .flat_map(|node| &node.spans_s)
        .map(|span| span.1)
        .filter(|stop| stop.is_finite());
    let starts = nodes.values().flat_map(|node| &node.spans_s).map(|span| span.0);
    // As in ns-2, a node that has arrived stays where it is until the run ends.
    let run_end_s = starts.reduce(f64::min).unwrap_or(0.0) + duration_s;
    let end_s = paths.iter().flatten().map(|point| point.0).chain(stops).fold(run_end_s, f64::max);
    if !has_activity {
        trace
            .warnings
            .push("without `mobility.activity`, every node is on the air from start to end".into());
    }
    for ((&id, node), path) in nodes.iter().zip(paths) {
        let always = [(0.0, end_s)];
        for &(from, to) in if has_activity { &node.spans_s[..] } else { &always } {
            let to = to.min(end_s);
            let inside = path.iter().map(|point| point.0).filter(|&time| from < time && time < to);
            let mut times: Vec<f64> = [from]
                .into_iter()
                .chain(inside)
                .chain([to])
                .map(|it| (it / INSTANT_S).round() * INSTANT_S)
                .collect();
            times.dedup();
            trace.begin_stay();
            times
                .into_iter()
                .try_for_each(|time| add(&mut trace, id, (time, place_at(&path, time)), None))?;
        }
    }
    Ok(trace)
}

fn add(
    trace: &mut TraceBuilder,
    id: u32,
    (time_s, [x, y]): Waypoint,
    speed: Option<f32>,
) -> Result<(), String> {
    let (id, speed) = (id.to_string(), speed.map(f64::from));
    trace.add(&Observation { id: id.as_bytes(), time_s, x, y, heading_deg: None, speed })
}

fn place_at(path: &[Waypoint], time_s: f64) -> [f64; 2] {
    let next = path.partition_point(|point| point.0 <= time_s).max(1);
    let (from_s, from) = path[next - 1];
    let Some(&(to_s, to)) = path.get(next) else { return from };
    let share = ((time_s - from_s) / (to_s - from_s)).max(0.0);
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share)
}

impl Node {
    fn obey(&mut self, time_s: Option<f64>, words: &[&str]) -> Result<(), String> {
        let value = |word: &str| number(word.as_bytes());
        match (time_s, words) {
            (_, ["set", "z_", _]) => {}
            (None, ["set", axis @ ("x_" | "y_"), at]) => self.start[usize::from(*axis == "y_")] = Some(value(at)?),
            (Some(time_s), ["set", axis @ ("x_" | "y_"), at]) => {
                let earlier = self.orders.pop_if(|last| last.time_s == time_s && last.speed.is_none());
                let mut to = earlier.map_or([f64::NAN; 2], |order| order.to);
                to[usize::from(*axis == "y_")] = value(at)?;
                self.orders.push(Order { time_s, to, speed: None });
            }
            (Some(time_s), ["setdest", x, y, speed]) if value(speed)? >= 0.0 => {
                self.orders.push(Order { time_s, to: [value(x)?, value(y)?], speed: Some(value(speed)? as f32) });
            }
            _ => return Err("expected `set X_`, `set Y_` or a timed `setdest X Y SPEED`; is this the movement file?".into()),
        }
        Ok(())
    }

    /// SUMO's exporter writes each sample as a `setdest` to where the vehicle already is, so the
    /// first leads to the starting point. Driven as ns-2 would, every vehicle would be a step late.
    fn is_sampled(&self) -> bool {
        self.orders.first().is_some_and(|first| first.to.map(Some) == self.start)
            && self.orders.iter().all(|order| order.speed.is_some())
    }

    /// As ns-2 moves a node: straight towards the last destination, until it is there.
    fn drive(&self) -> Option<Vec<Waypoint>> {
        let mut path = vec![(0.0, [self.start[0]?, self.start[1]?])];
        for &Order { time_s, to, speed } in &self.orders {
            let here = place_at(&path, time_s);
            path.truncate(path.partition_point(|point| point.0 < time_s));
            path.push((time_s, here));
            let to = [0, 1].map(|axis| if to[axis].is_nan() { here[axis] } else { to[axis] });
            let distance = ((to[0] - here[0]).powi(2) + (to[1] - here[1]).powi(2)).sqrt();
            match speed {
                None => path.push((time_s + INSTANT_S, to)),
                Some(speed) if speed > 0.0 && distance > 0.0 => {
                    path.push((time_s + distance / f64::from(speed), to))
                }
                Some(_) => {}
            }
        }
        Some(path)
    }
}

/// Gives `obey` the time, the node and the words of each `[$ns_ at TIME] $node_(N) WORDS`.
fn each_command(
    text: &mut Text,
    mut obey: impl FnMut(Option<f64>, u32, &[&str]) -> Result<(), String>,
) -> Result<()> {
    let (path, mut bytes) = (text.path().to_owned(), Vec::new());
    let end_of_line = if text.peek().contains(&b'\n') { b'\n' } else { b'\r' };
    for number in 1_u64.. {
        bytes.clear();
        text.end_item();
        let fail = |problem: String| Error::at_line(&path, number, problem);
        if text
            .read_until(end_of_line, &mut bytes)
            .map_err(|error| fail(format!("it is damaged or cut off: {error}")))?
            == 0
        {
            break;
        }
        let line = String::from_utf8_lossy(&bytes).to_lowercase();
        read_command(line.split('#').next().unwrap_or_default(), &mut obey).map_err(fail)?;
    }
    Ok(())
}

fn read_command(
    line: &str,
    obey: &mut impl FnMut(Option<f64>, u32, &[&str]) -> Result<(), String>,
) -> Result<(), String> {
    if line.matches('"').count() % 2 == 1 {
        return Err("a quotation mark is not closed; is the file cut off?".into());
    }
    let words: Vec<&str> = line
        .split(|c: char| c.is_whitespace() || "\";\u{1a}".contains(c))
        .filter(|it| !it.is_empty())
        .collect();
    let (time_s, words) = match &words[..] {
        ["$ns_" | "$ns", "at", time, rest @ ..] => (Some(seconds(time.as_bytes())?), rest),
        all => (None, all),
    };
    match (time_s, words) {
        (Some(time_s), _) if time_s < 0.0 => {
            Err(format!("time cannot be negative, as {time_s} is"))
        }
        // ns-2's own setdest adds hop counts for its routing oracle.
        (None, []) | (_, ["$god_", ..]) => Ok(()),
        _ => {
            let node = words.first().and_then(|word| {
                word.strip_prefix('$')?.split_once('(')?.1.strip_suffix(')')?.parse().ok()
            });
            obey(
                time_s,
                node.ok_or("expected `$node_(N)`, as in an ns-2 movement file")?,
                &words[1..],
            )
        }
    }
}
