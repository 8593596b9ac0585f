use itertools::Itertools;
use vndn_report::{open_folder, publish_curves};
use vndn_study::{Folder, Study, dante_curves};
use vndn_world::{Error, Registry, Result};

use crate::options::SweepOptions;
use crate::output::print;

pub fn built_in() -> String {
    format!("Built-in studies: {}", Study::built_in().join(", "))
}

pub fn execute(registry: &Registry, options: &SweepOptions) -> Result<()> {
    if options.study.eq_ignore_ascii_case(dante_curves::NAME) {
        return draw_curves(options);
    }
    let made = options.perform(registry, None)?;
    made.notice.iter().try_for_each(print)?;
    let done = made.results.iter().flatten().count();
    if done > 0 && made.published.is_ok() {
        print(format!(
            "{done} of {} runs are in {} and {}",
            made.results.len(),
            options.out.join("results.csv").display(),
            options.out.join("report.html").display()
        ))?;
    }
    made.verdict()
}

fn draw_curves(options: &SweepOptions) -> Result<()> {
    let SweepOptions { study, out, set, vary, runs, slurm, log, .. } = options;
    if !set.is_empty() || !vary.is_empty() || runs.is_some() || *slurm || *log {
        return Err(Error::Input(format!("{study} simulates no network; give it only --out")));
    }
    if Folder::plan(out).is_ok() {
        return Err(Error::in_file(out, "it holds another study's results; give a new folder"));
    }
    publish_curves(&open_folder(out)?, dante_curves::TITLE, &dante_curves::figures())?;
    print(out.join("report.html").display())
}
