//! Recognizes our own files in a folder that has no ledger, as those of release 1 have none.

use std::fs;

use vndn_study::Folder;
use vndn_study::dante_curves;
use vndn_world::Result;

use crate::files::{LATEX, PAGE, SUMMARY, TABLE, pdf_name};
use crate::plot::to_pdf;
use crate::table::table;
use crate::{curves, summary};

/// Lists the table if its every cell is what the stored runs give, and with the page each plot that
/// the page shows unchanged.
pub fn adopt(folder: &Folder) -> Result<()> {
    if ![TABLE, PAGE].iter().any(|name| folder.is_foreign(name) && !folder.has_written(name)) {
        return Ok(());
    }
    let read = |name: &str| fs::read_to_string(folder.path.join(name)).unwrap_or_default();
    let ours = match Folder::plan(&folder.path) {
        Ok(plan) => {
            let results = folder.results(&plan);
            folder.adopt(SUMMARY, summary::csv(&plan, &results))?;
            folder.adopt(LATEX, summary::tex(&plan, &results))?;
            table(&plan, &results)
        }
        Err(_) => curves::table(&dante_curves::figures()),
    };
    let (found, page) = (read(TABLE), read(PAGE));
    if is_part_of(found.as_bytes(), &ours).unwrap_or(false) {
        folder.adopt(TABLE, &found)?;
    }
    let is_our_page = page
        .starts_with(r#"<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">"#)
        && page.contains(r#"<link rel="icon" href="data:,"><title>"#)
        && page.ends_with("</body></html>");
    if !is_our_page {
        return Ok(());
    }
    for shown in page.split("<small>").skip(1) {
        let Some((name, rest)) = shown.split_once("</small></figcaption>") else { continue };
        let is_plot = name.strip_prefix("plots/").is_some_and(|file| !file.contains(['/', '\n']));
        let plot = if is_plot { read(name) } else { String::new() };
        if !plot.is_empty() && rest.starts_with(&plot) {
            folder.adopt(name, &plot)?;
        }
        if let Some(svg) = rest
            .split_inclusive("</svg>")
            .next()
            .filter(|_| is_plot && folder.is_foreign(&pdf_name(name)))
        {
            folder.adopt(&pdf_name(name), to_pdf(svg).unwrap_or_default())?;
        }
    }
    folder.adopt(PAGE, &page)
}

/// An earlier table may lack rows and columns, but has no others, and no other order.
fn is_part_of(found: &[u8], ours: &[u8]) -> Option<bool> {
    let rows = |bytes| {
        let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(bytes);
        reader.into_records().collect::<csv::Result<Vec<_>>>().ok()
    };
    let (found, ours) = (rows(found)?, rows(ours)?);
    let place = |name| ours[0].iter().position(|it| it == name);
    let places: Vec<usize> = found.first()?.iter().map(place).collect::<Option<_>>()?;
    let mut rest = ours.iter();
    let is_ours = |row: &csv::StringRecord| rest.any(|it| places.iter().map(|&at| &it[at]).eq(row));
    Some(places.len() > 3 && places.is_sorted() && found.iter().all(is_ours))
}
