//! The report of a study's runs.

use std::path::Path;

use vndn_scenario::{Error, Result, RunResult};

use super::files::{
    CAPACITIES, GROUPS, LATEX, PAGE, SUMMARY, TABLE, write_page, write_unless_foreign,
};
use super::table::{table, table_of_groups};
use super::{page, summary, unlisted};
use crate::folder::Folder;
use crate::plan::Plan;

/// Takes a folder for results, unless they would replace a file of the user's.
pub fn open_folder(path: &Path) -> Result<Folder> {
    let folder = Folder::take(path)?;
    unlisted::adopt(&folder)?;
    [TABLE, PAGE].iter().try_for_each(|name| folder.check_free(name))?;
    Ok(folder)
}

/// `results` has an entry for each of the plan's runs. Without any, it writes nothing.
pub fn publish(folder: &Folder, plan: &Plan, results: &[Option<RunResult>]) -> Result<()> {
    if results.iter().all(Option::is_none) {
        return Ok(());
    }
    let table = table(plan, results).map_err(|error| Error::writing(&folder.path, error))?;
    folder.write(TABLE, &table)?;
    let table = summary::csv(plan, results).map_err(|error| Error::writing(&folder.path, error))?;
    write_unless_foreign(folder, SUMMARY, &table)?;
    write_unless_foreign(folder, LATEX, summary::tex(plan, results).as_bytes())?;
    folder.remove_own(CAPACITIES);
    folder.remove_own(GROUPS);
    if results.iter().flatten().any(|result| !result.groups.is_empty()) {
        let table =
            table_of_groups(plan, results).map_err(|error| Error::writing(&folder.path, error))?;
        write_unless_foreign(folder, GROUPS, &table)?;
    }
    let (html, plots) = page::render(plan, results, &folder.path);
    write_page(folder, &html, &plots)
}
