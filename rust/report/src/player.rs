//! The report's player, which shows the first seed of two schemes side by side.

use std::path::Path;

use maud::{Markup, PreEscaped, html};
use serde_json::json;
use vndn_study::Plan;
use vndn_world::RunResult;

use crate::explain::followed_requests;

/// Empty without `--map`. `folder` is that of the results.
pub fn render(plan: &Plan, results: &[Option<RunResult>], folder: &Path) -> Markup {
    let runs = plan.runs().zip(results).filter_map(|(run, result)| {
        let (snapshots, name) =
            (result.as_ref()?.snapshots.as_ref()?, plan.points[run.point].shown());
        let followed = plan.logs_packets.then(|| followed_requests(plan, run, folder));
        Some((name.join(", "), snapshots, followed.transpose()))
    });
    let runs: Vec<_> = runs.collect();
    html! {
        @if !runs.is_empty() {
            section.player {
                h2 { "Player: seed " (plan.seeds.start) }
                @for (name, snapshots, followed) in &runs {
                    @if let Err(error) = followed { p.warning { "The player has no frames of " (name) ": " (error) } }
                    div.run hidden data-name=(name) data-snapshots=(json!(snapshots))
                        data-followed=(json!(followed.as_ref().ok())) {}
                }
                p.controls {
                    button { "Play" }
                    input type="range" min="0" step="any" aria-label="Time";
                    select.request aria-label="Request to follow" { option value="" { "Follow no request" } }
                }
                div.views {
                    @for _ in 0..runs.len().min(2) {
                        div.view {
                            p { select.scheme aria-label="Scheme" {} " " output {} }
                            canvas {}
                            p.story {}
                            p.store {}
                            p.limits {}
                        }
                    }
                }
                p {
                    "Circles are vehicles, and squares are RSUs. Grey lines are the roads that vehicles took, and brown lines are walls. "
                    "A green node holds the content, and a yellow halo grows with the frames that a node has just sent. "
                    "Click a node to see all that its store holds. Thin blue lines join a cluster's members to its head. "
                    @if plan.logs_packets {
                        "An Interest is a purple line to the node that passes it on, and a Data is a red line. A cross marks a frame that nobody heard. "
                        "The consumer of the request that you follow has a black ring."
                    } @else {
                        "Add --packets to see single frames, and to follow a request."
                    }
                }
                script { (PreEscaped(include_str!("player.js"))) }
            }
        }
    }
}
