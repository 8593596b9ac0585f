use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use vndn_report::claims::{Mark, Options, Paper, Verdict, page, run_experiments};
use vndn_study::Folder;
use vndn_world::settings::Setting;
use vndn_world::{Error, Registry, Result};

use crate::output::{print, print_json};

const GARR: &str = "Garr201201.graphml";
const PAGE: &str = "reproduction.md";
const SAMPLES: &str = "reproduction.jsonl";

/// Run the papers' studies, and mark each claim. Started again, it does only what is missing
#[derive(clap::Args)]
#[command(after_help = "All papers take a few hours of one core. The experiments in ndnSIM \
                        are left out unless VNDN_NDNSIM is set.")]
pub struct Arguments {
    /// The folder for reproduction.md, and for a folder of each experiment
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Only these: fdc, dante, regions or clusters
    #[arg(long, value_delimiter = ',', value_name = "NAME")]
    paper: Vec<String>,
    /// The region paper's topology, from the Internet Topology Zoo [default: Garr201201.graphml]
    #[arg(long, value_name = "FILE")]
    garr: Option<PathBuf>,
    /// Runs of each point [default: each experiment's]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=100_000))]
    runs: Option<u64>,
    /// Hold a scenario key at one value in every experiment; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Runs at a time [default: one on each core]
    #[arg(long)]
    jobs: Option<NonZeroUsize>,
    /// Print a line of JSON for each claim under each reading
    #[arg(long)]
    json: bool,
}

pub fn execute(registry: &Registry, arguments: &Arguments) -> Result<()> {
    let Arguments { out, paper, garr, runs, jobs, .. } = arguments;
    paper.iter().try_for_each(|name| Paper::open(name).map(drop))?;
    let is_chosen =
        |name: &&str| paper.is_empty() || paper.iter().any(|it| it.eq_ignore_ascii_case(name));
    let papers = Paper::names().filter(is_chosen).map(Paper::open).collect::<Result<Vec<_>>>()?;
    let set =
        arguments.set.iter().map(|it| Setting::from_argument(it)).collect::<Result<Vec<_>>>()?;
    let garr = garr.as_deref().or(Some(Path::new(GARR)).filter(|it| it.exists()));
    let folder = Folder::take(out)?;
    [PAGE, SAMPLES].iter().try_for_each(|name| folder.check_free(name))?;
    let samples = run_experiments(
        registry,
        &papers,
        &Options { out, garr, runs: *runs, set: &set, jobs: *jobs },
    )?;
    let failed = |error| Error::writing(out, error);
    let lines =
        samples.iter().map(|it| serde_json::to_string(it).map(|line| line + "\n").map_err(failed));
    folder.write(SAMPLES, lines.collect::<Result<String>>()?.as_bytes())?;
    folder.write(PAGE, page(&papers, &samples, &arguments.set).as_bytes())?;
    if arguments.json {
        let mut verdicts = papers.iter().flat_map(|paper| Verdict::all(paper, &samples));
        return verdicts.try_for_each(|it| print_json(&it));
    }
    for paper in &papers {
        let marks: Vec<Mark> = Verdict::all(paper, &samples).filter_map(|it| it.mark).collect();
        let count = |mark| format!("{} {mark}", marks.iter().filter(|&it| it == mark).count());
        let counts = Mark::ALL.iter().map(count).join(", ");
        print(format!("{}, over all readings: {counts}", paper.title))?;
    }
    print(out.join(PAGE).display())
}
