use std::path::PathBuf;

use vndn_report::{open_folder, publish, publish_capacities, ranking};
use vndn_study::Folder;
use vndn_study::capacity::Searched;
use vndn_world::{Error, Result};

use crate::output::print;

/// Write results.csv, report.html and the plots again from the runs in a folder
#[derive(clap::Args)]
pub struct Arguments {
    /// The --out folder of a run, a sweep or a search for capacity
    folder: PathBuf,
    /// Print a Markdown table that ranks the policies by the first metric, and gives the others too
    #[arg(long, value_delimiter = ',', value_name = "METRIC,...")]
    rank: Vec<String>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    // Before the lock too, so that a wrong folder is left as it is.
    Folder::plan(&arguments.folder)?;
    let folder = open_folder(&arguments.folder)?;
    let plan = Folder::plan(&folder.path)?;
    if plan.seeks_capacity {
        if !arguments.rank.is_empty() {
            return Err(Error::in_file(&folder.path, "it holds capacities; leave out --rank"));
        }
        let searches = Searched::all_stored(&folder, &plan);
        publish_capacities(&folder, &plan, &searches)?;
        return print(folder.path.join("report.html").display());
    }
    let results = folder.results(&plan);
    let missing = results.iter().filter(|result| result.is_none()).count();
    if missing == results.len() {
        return Err(Error::in_file(&folder.path, "no run has a result yet; start the study again"));
    }
    if missing > 0 {
        eprintln!(
            "warning: {missing} of {} runs are missing or damaged; start the study again",
            results.len()
        );
    }
    if !arguments.rank.is_empty() {
        return print(ranking(&plan, &results, &arguments.rank)?);
    }
    publish(&folder, &plan, &results)?;
    print(folder.path.join("report.html").display())
}
