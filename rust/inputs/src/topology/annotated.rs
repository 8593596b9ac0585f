//! ndnSIM's annotated topologies: a `router` section of names, then a `link` section of
//! `FROM TO BANDWIDTH METRIC [DELAY [QUEUE [LOSS]]]`.

use super::graph::{Graph, GraphNode, parse_delay};
use crate::Result;
use crate::text::{Text, number};

#[derive(PartialEq)]
enum Section {
    Preamble,
    Routers,
    Links,
}

pub fn read(text: Text) -> Result<Graph> {
    let (mut graph, mut section) = (Graph::default(), Section::Preamble);
    let (mut delay, mut first_metric, mut has_metrics, mut has_losses) = (None, None, false, false);
    text.each_line(|line, _| {
        let words: Vec<&str> =
            line.split_whitespace().take_while(|it| !it.starts_with('#')).collect();
        match (&section, &words[..]) {
            (Section::Preamble, [word]) if word.eq_ignore_ascii_case("router") => {
                section = Section::Routers
            }
            (Section::Routers, [word]) if word.eq_ignore_ascii_case("link") => {
                section = Section::Links
            }
            (Section::Preamble, _) | (_, []) => {}
            (Section::Routers, [id, rest @ ..]) => {
                let city = rest.first().filter(|city| !city.eq_ignore_ascii_case("NA"));
                let labels = city.map(|city| city.to_string()).into_iter().collect();
                graph.add(GraphNode { id: id.to_string(), labels, ..GraphNode::default() })?;
            }
            (Section::Links, [from, to, _bandwidth, metric, rest @ ..]) => {
                let metric = number(metric).map_err(|problem| format!("metric: {problem}"))?;
                has_metrics |= *first_metric.get_or_insert(metric) != metric;
                has_losses |= rest.len() > 2;
                // As in ndnSIM, a link that gives no delay has that of the link before it.
                delay = rest.first().map(|text| parse_delay(text, "s")).transpose()?.or(delay);
                graph.link(graph.end_of_link(from)?, graph.end_of_link(to)?, delay)?;
            }
            (Section::Links, _) => {
                return Err("a link is FROM TO BANDWIDTH METRIC DELAY; is the file cut off?".into());
            }
        }
        Ok(())
    })?;
    let unused = [
        (true, "links have no bandwidth limit or queue here, so only their delays are used"),
        (has_metrics, "its routing metrics are not used: Interests take the fewest hops"),
        (has_losses, "its loss models are not used: links lose nothing"),
    ];
    graph.warnings.extend(unused.iter().filter(|it| it.0).map(|it| it.1.to_owned()));
    Ok(graph)
}
