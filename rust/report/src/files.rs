//! The files of a report.

use vndn_study::Folder;
use vndn_world::Result;

use crate::plot::to_pdf;

pub const TABLE: &str = "results.csv";
pub const CAPACITIES: &str = "capacity.csv";
pub const GROUPS: &str = "groups.csv";
pub const SUMMARY: &str = "summary.csv";
pub const LATEX: &str = "summary.tex";
pub const PAGE: &str = "report.html";

pub fn write_page(folder: &Folder, html: &str, plots: &[(String, String)]) -> Result<()> {
    // The plots of an earlier study must not pass for this one's.
    folder.remove_own("plots/");
    for (name, svg) in plots {
        let name = format!("plots/{name}");
        write_unless_foreign(folder, &name, svg.as_bytes())?;
        write_unless_foreign(folder, &pdf_name(&name), &to_pdf(svg)?)?;
    }
    folder.write(PAGE, html.as_bytes())
}

pub fn pdf_name(svg: &str) -> String {
    format!("{}.pdf", svg.trim_end_matches(".svg"))
}

/// For a file that the report can do without.
pub fn write_unless_foreign(folder: &Folder, name: &str, bytes: &[u8]) -> Result<()> {
    if !folder.is_foreign(name) {
        return folder.write(name, bytes);
    }
    let path = folder.path.join(name);
    eprintln!(
        "warning: {} is not as vndn wrote it, and is left alone; {PAGE} has the new figures",
        path.display()
    );
    Ok(())
}
