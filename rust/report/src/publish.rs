//! The report of a study's runs.

use std::path::Path;

use vndn_study::{Folder, Plan};
use vndn_world::{Result, RunResult};

use crate::files::{
    CAPACITIES, GROUPS, LATEX, PAGE, SUMMARY, TABLE, write_page, write_unless_foreign,
};
use crate::table::{table, table_of_groups};
use crate::{page, summary, unlisted};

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
    folder.write(TABLE, &table(plan, results))?;
    write_unless_foreign(folder, SUMMARY, &summary::csv(plan, results))?;
    write_unless_foreign(folder, LATEX, summary::tex(plan, results).as_bytes())?;
    folder.remove_own(CAPACITIES);
    folder.remove_own(GROUPS);
    if results.iter().flatten().any(|result| !result.groups.is_empty()) {
        write_unless_foreign(folder, GROUPS, &table_of_groups(plan, results))?;
    }
    let (html, plots) = page::render(plan, results, &folder.path);
    write_page(folder, &html, &plots)
}
