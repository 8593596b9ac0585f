//! One request, frame by frame.

use vndn_core::NodeId;

use super::journey::Journey;
use super::logged::{Frame, FrameFate, Kind, Logged};

pub struct Story {
    pub opening: String,
    /// With a header.
    pub rows: Vec<Vec<String>>,
    pub verdict: String,
}

pub fn tell(log: &Logged, journey: &Journey, row: usize) -> Story {
    let request = journey.request;
    let name = |node: NodeId| match log.nodes.get(&node) {
        Some(it) => format!("{} {node}", it.role),
        None => format!("node {node}"),
    };
    let place = request.distance_m.map(|it| format!(", {it} m from the producer"));
    let ending = match request.delay_s {
        Some(delay_s) => format!("It completed after {:.1} ms.", delay_s * 1e3),
        None => format!("It did not complete, and its outcome is {}.", request.outcome),
    };
    let opening = format!(
        "Request {row}: {} asked for content {} at {:.3} s{}. {ending}",
        name(request.node),
        request.content,
        request.start_s,
        place.unwrap_or_default()
    );
    let line = |frame: &&Frame| {
        let chunk = frame.chunk.unwrap_or_default();
        let packet = match frame.hop_limit {
            Some(left) => format!("Interest for chunk {chunk}, hop limit {left}"),
            None => format!("Data of chunk {chunk}"),
        };
        let is_goal = |&&node: &&NodeId| match frame.kind {
            Kind::Data => node == request.node,
            _ => log.is_producer(node),
        };
        let goal =
            frame.heard_by.iter().find(is_goal).map(|&it| format!(", among them {}", name(it)));
        let fate = match (frame.outcome, frame.to) {
            (FrameFate::Dropped, _) => "dropped by its queue".to_owned(),
            (FrameFate::RunEnded, _) => "still waiting at the end of the run".to_owned(),
            (FrameFate::Heard, Some(to)) => format!("reached {}", name(to)),
            (FrameFate::Unheard, Some(to)) => format!("did not reach {}", name(to)),
            (_, None) => format!(
                "heard by {} of about {:.0} in range{}",
                frame.heard_by.len(),
                frame.in_range.unwrap_or_default(),
                goal.unwrap_or_default()
            ),
        };
        let millis = |at_s: f64| format!("{:.1}", (at_s - request.start_s) * 1e3);
        vec![
            millis(frame.time_s),
            frame.ended_s.map_or("-".into(), millis),
            name(frame.from),
            frame.producer_m.map_or("-".into(), |it| it.to_string()),
            packet,
            fate,
        ]
    };
    let header = ["sent_ms", "ended_ms", "sender", "producer_m", "packet", "what became of it"];
    let header = Vec::from(header.map(String::from));
    let rows = [header].into_iter().chain(journey.frames.iter().map(line)).collect();
    Story { opening, rows, verdict: verdict(journey) }
}

pub fn verdict(journey: &Journey) -> String {
    match journey.cause().map(|it| it.words()) {
        Some((name, meaning, keys)) => format!("Cause: {name}. {meaning} See {}.", keys.join(", ")),
        None if journey.request.delay_s.is_none() => {
            "The run ended before it could complete.".into()
        }
        None if journey.request.delay_s == Some(0.0) => {
            "The node's own store or application answered.".into()
        }
        None if journey.frames.is_empty() => {
            "It sent nothing, and took a Data that was already on its way.".into()
        }
        None => "It was neither lost nor slow.".into(),
    }
}
