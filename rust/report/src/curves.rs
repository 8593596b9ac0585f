//! The report of a study that has curves in place of runs.

use maud::html;
use vndn_study::Folder;
use vndn_study::dante_curves::Figure;
use vndn_world::Result;

use crate::files::{TABLE, write_page};
use crate::page::{document, figure};
use crate::plot::{Line, Plot};
use crate::table::to_csv;

pub fn publish_curves(folder: &Folder, title: &str, figures: &[Figure]) -> Result<()> {
    folder.write(TABLE, &table(figures))?;
    let (mut parts, mut plots) = (Vec::new(), Vec::new());
    for (number, Figure { name, x_label, curves }) in (1..).zip(figures) {
        let lines = curves.iter().map(|(name, points)| Line::through(name, points.iter().copied()));
        let svg = Plot::of_shares(x_label, "Caching probability", lines.collect()).svg();
        let file = format!("{number}-probability.svg");
        parts.push(figure(&file, name, &svg, html! {}));
        plots.push((file, svg));
    }
    let page = document(title, html! { div.figures { @for part in parts { (part) } } });
    write_page(folder, &page, &plots)
}

pub fn table(figures: &[Figure]) -> Vec<u8> {
    let curves = figures.iter().flat_map(|it| it.curves.iter().map(|curve| (&it.name, curve)));
    let rows =
        curves.flat_map(|(name, (curve, points))| points.iter().map(move |it| (name, curve, it)));
    to_csv(["figure", "curve", "x", "probability"], rows)
}
