//! The report of a log that was replayed under several policies and capacities.

use maud::html;
use vndn_study::Folder;
use vndn_text::inert;
use vndn_world::Result;
use vndn_world::replay::Totals;

use crate::files::{TABLE, write_page};
use crate::page::{document, figure};
use crate::plot::{Line, Plot};
use crate::remarks::warnings_of;
use crate::table::to_csv;

pub struct Replayed {
    pub policy: String,
    pub capacity: u32,
    pub totals: Totals,
}

/// Those of one policy follow each other.
pub fn publish_replays(
    folder: &Folder,
    title: &str,
    caveat: Option<String>,
    warnings: &[String],
    replays: &[Replayed],
) -> Result<()> {
    folder.write(TABLE, &table(replays))?;
    let point = |it: &Replayed| (it.capacity.into(), it.totals.hit_ratio);
    let by_policy = replays.chunk_by(|a, b| a.policy == b.policy);
    let lines = by_policy.map(|all| Line::through(&all[0].policy, all.iter().map(point)));
    let plot = Plot::of_shares("Store capacity (chunks)", "Hit ratio", lines.collect());
    let (file, svg) = ("hit_ratio.svg".to_owned(), plot.svg());
    let body = html! {
        @if let Some(caveat) = caveat { p.warning { (caveat) } }
        (warnings_of(warnings))
        div.figures { (figure(&file, "Hit ratio against capacity", &svg, html! {})) }
    };
    write_page(folder, &document(title, body), &[(file, svg)])
}

pub fn table(replays: &[Replayed]) -> Vec<u8> {
    let header =
        ["policy", "capacity", "requests", "hits", "stale_hits", "hit_ratio", "replacements"];
    to_csv(header, replays.iter().map(|it| (inert(&it.policy), it.capacity, it.totals)))
}
