use std::path::PathBuf;

use vndn_report::explain::{Explanation, LEAST_SHARE, Logs};
use vndn_world::Result;

use crate::output::{print, print_json, table, wrap};

/// Say why requests failed or were slow, in runs that were made with --packets
#[derive(clap::Args)]
pub struct Arguments {
    /// The --out folder of a run or a sweep, or the folder of one run under its logs/
    folder: PathBuf,
    /// Tell the story of this row of requests.csv, counted from 1
    #[arg(long, value_name = "N")]
    request: Option<usize>,
    /// A request is slow beyond this delay [default: half the deadline; without one, 0.1 s a chunk and 0.5 s at least]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    slow: Option<f64>,
    /// Print a line of JSON for each scheme
    #[arg(long, conflicts_with = "request")]
    json: bool,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|it: &f64| it.is_finite() && *it > 0.0).ok_or("give a number above 0")
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let logs = Logs::open(&arguments.folder, arguments.slow)?;
    if let Some(row) = arguments.request {
        let (story, one_of_several) = logs.story(row)?;
        if let Some(folder) = one_of_several {
            eprintln!(
                "note: this is the first run, {}; for another, give its folder",
                folder.display()
            );
        }
        let frames = (story.rows.len() > 1).then(|| table(story.rows));
        let parts = [Some(wrap(&story.opening)), frames, Some(wrap(&story.verdict))];
        return print(Vec::from_iter(parts.into_iter().flatten()).join("\n\n"));
    }
    let explanations = logs.explain()?;
    if arguments.json {
        return explanations.iter().try_for_each(print_json);
    }
    print(Vec::from_iter(explanations.iter().map(|it| in_words(logs.keys(), it))).join("\n\n\n"))
}

fn in_words(keys: &[String], it: &Explanation) -> String {
    let Explanation { shown, runs, requests, failed, slow, slow_s, causes, .. } = it;
    let scheme = keys.iter().zip(shown).map(|(key, label)| format!("{key} = {label}, "));
    let mut parts = vec![format!(
        "{}{runs} run{}\nOf {requests} requests, {failed} failed and {slow} were slow. \
         A request is slow beyond {slow_s} s.",
        scheme.collect::<String>(),
        if *runs == 1 { "" } else { "s" }
    )];
    for (rank, it) in (1..).zip(causes) {
        parts.push(format!(
            "{rank}. {}: {:.0}% of all requests ({} failed, {} slow)\n   {}\n   Keys: {}\n   \
             One of them: vndn explain {} --request {}",
            it.cause,
            100.0 * (it.failed + it.slow) as f64 / *requests as f64,
            it.failed,
            it.slow,
            wrap(it.meaning).replace('\n', "\n   "),
            it.keys.join(", "),
            for_a_shell(&it.example.0.to_string_lossy()),
            it.example.1
        ));
    }
    if causes.is_empty() {
        let least = 100.0 * LEAST_SHARE;
        parts.push(format!("Nothing stands out: no cause has cost {least}% of the requests."));
    }
    parts.join("\n\n")
}

fn for_a_shell(path: &str) -> String {
    let is_plain = path.chars().all(|it| it.is_alphanumeric() || "/._+-".contains(it));
    if is_plain { path.to_owned() } else { format!("'{}'", path.replace('\'', r"'\''")) }
}
