//! Shortest paths, by hops.

use vndn_core::engine::Route;
use vndn_core::{NodeId, Time};

use vndn_inputs::topology::Role;

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub to: NodeId,
    pub delay: Time,
}

/// The per-hop fields count caches in a signed byte.
pub const MAX_HOPS: u16 = 127;

/// Each node's route to `producer` and its delay. A tie in hops goes to the lower delay. No path
/// leads through another producer.
pub fn towards(
    producer: NodeId,
    roles: &[Role],
    links: &[Vec<Link>],
) -> Vec<Option<(Route, Time)>> {
    let mut paths = vec![None; roles.len()];
    paths[producer as usize] = Some((Route { next_hop: producer, hops: 0 }, Time::ZERO));
    let mut reached = vec![producer];
    let mut done = 0;
    while let Some(&node) = reached.get(done) {
        done += 1;
        let Some((route, delay)) = paths[node as usize].filter(|(it, _)| it.hops < MAX_HOPS) else {
            continue;
        };
        for link in &links[node as usize] {
            let offer = (Route { next_hop: node, hops: route.hops + 1 }, delay + link.delay);
            match &mut paths[link.to as usize] {
                _ if roles[link.to as usize] == Role::Producer => {}
                Some(best) if (best.0.hops, best.1) <= (offer.0.hops, offer.1) => {}
                Some(best) => *best = offer,
                free => {
                    *free = Some(offer);
                    reached.push(link.to);
                }
            }
        }
    }
    paths
}

/// For each node, the number of shortest paths between other nodes that pass through it, equally
/// short paths sharing their count (Brandes's algorithm).
pub fn betweenness(links: &[Vec<Link>]) -> Vec<f32> {
    let neighbours = |node: usize| links[node].iter().map(|link| link.to as usize);
    let mut total = vec![0.0; links.len()];
    for source in 0..links.len() {
        let (mut hops, mut paths) = (vec![u32::MAX; links.len()], vec![0.0_f64; links.len()]);
        (hops[source], paths[source]) = (0, 1.0);
        let mut order = vec![source];
        let mut done = 0;
        while let Some(&node) = order.get(done) {
            done += 1;
            for next in neighbours(node) {
                if hops[next] == u32::MAX {
                    hops[next] = hops[node] + 1;
                    order.push(next);
                }
                if hops[next] == hops[node] + 1 {
                    paths[next] += paths[node];
                }
            }
        }
        let mut through = vec![0.0; links.len()];
        for &node in order[1..].iter().rev() {
            for previous in neighbours(node).filter(|&it| hops[it] + 1 == hops[node]) {
                through[previous] += paths[previous] / paths[node] * (1.0 + through[node]);
            }
            total[node] += through[node] / 2.0;
        }
    }
    // Rounding makes ties of nodes that differ only by the order of summation.
    total.into_iter().map(|sum| sum as f32).collect()
}
