//! The maps of Rocketfuel (Spring, Mahajan, Wetherall, 2002).

use super::graph::{Graph, delay_of};
use crate::Result;
use crate::text::{Text, number};

/// A `.cch` file, with lines `UID @PLACE [+] [bb] (COUNT) [&EXTERNAL] -> <UID>... {-UID}... =NAME rN`.
/// As in ndnSIM, only the routers of the network itself, `r0`, bring their links.
pub fn read_map(text: Text) -> Result<Graph> {
    let mut graph = Graph::default();
    text.each_line(|line, _| {
        // A negative id is a router of another network.
        if line.is_empty() || line.starts_with(['#', '-']) {
            return Ok(());
        }
        let malformed = "expected `UID @PLACE (COUNT) -> <UID>... =NAME r0`; is the file cut off?";
        let (router, links) = line.split_once("->").ok_or(malformed)?;
        let radius =
            links.split_whitespace().next_back().and_then(|it| it.strip_prefix(['r', 'R']));
        if radius.and_then(|it| it.parse::<u8>().ok()).ok_or(malformed)? > 0 {
            return Ok(());
        }
        let id = router.split_whitespace().next().filter(|id| id.parse::<u64>().is_ok());
        let node = graph.find_or_add(id.ok_or(malformed)?)?;
        for word in line.split_whitespace() {
            if let Some(label) = word.strip_prefix(['@', '=']) {
                let label = label.trim_end_matches('!').replace('+', " ");
                graph.nodes[node as usize].labels.push(label);
            } else if let Some(other) = word.strip_prefix('<') {
                let other = other.strip_suffix('>').filter(|id| id.parse::<u64>().is_ok());
                let other = graph.find_or_add(other.ok_or(malformed)?)?;
                graph.link(node, other, None)?;
            }
        }
        Ok(())
    })?;
    Ok(graph)
}

/// `latencies.intra` or `weights.intra`, with lines `FROM TO VALUE`.
pub fn read_links(text: Text, has_delays: bool) -> Result<Graph> {
    let mut graph = Graph::default();
    text.each_line(|line, _| match line.split_whitespace().collect::<Vec<_>>()[..] {
        _ if line.is_empty() || line.starts_with('#') => Ok(()),
        [from, to, value] => {
            let value = number(value)?;
            let ends = (graph.find_or_add(from)?, graph.find_or_add(to)?);
            graph.link(ends.0, ends.1, has_delays.then(|| delay_of(value)).transpose()?)
        }
        _ => Err("expected FROM TO VALUE; is the file cut off?".into()),
    })?;
    if !has_delays {
        graph.warnings.push("its weights are not used: Interests take the fewest hops".into());
    }
    Ok(graph)
}
