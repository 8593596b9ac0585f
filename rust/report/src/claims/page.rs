//! `reproduction.md`.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::mark::Mark;
use super::paper::{Claim, Paper, Published, Table};
use super::samples::{Samples, WITHIN_ONE_HOP};
use super::verdict::Verdict;
use crate::words::describe;

const INTRODUCTION: &str = include_str!("../../../../ns3-scenarios/claims/introduction.md");

/// `changes` are the `KEY=VALUE`s that the user has held in every experiment.
pub fn page(papers: &[Paper], samples: &[Samples], changes: &[String]) -> String {
    let warning = match changes {
        [] => String::new(),
        _ => format!(
            "\n**These are not the papers' settings: every run has `{}`.**\n",
            changes.join("`, `")
        ),
    };
    let mut text = format!("{INTRODUCTION}{warning}\n| Mark | When |\n|---|---|\n");
    Mark::ALL.iter().for_each(|mark| text += &format!("| {mark} | {} |\n", mark.rule()));
    for paper in papers {
        text += &format!("\n## {}\n\n{}\n", paper.title, paper.source.trim());
        let mut causes = BTreeSet::new();
        for table in &paper.tables {
            text += &markdown(paper, table, samples, &mut causes);
        }
        if !causes.is_empty() {
            text += "\n### Causes\n\n";
        }
        for (name, cause) in paper.causes.iter().filter(|it| causes.contains(&**it.0)) {
            text += &format!("- **{name}.** {}\n", cause.trim().replace('\n', "\n  "));
        }
        text += "\n<details><summary>The experiments, as arguments of <code>vndn sweep</code></summary>\n\n";
        for it in samples.iter().filter(|it| it.paper == paper.name) {
            text += &format!("- {}: `{}`, code `{}`\n", it.experiment, it.command, it.code);
        }
        text += "\n</details>\n";
    }
    text
}

/// Adds the causes that it names to `causes`.
fn markdown<'a>(
    paper: &'a Paper,
    table: &'a Table,
    samples: &[Samples],
    causes: &mut BTreeSet<&'a str>,
) -> String {
    let titles =
        table.readings.iter().map(|it| format!("{}<br><sub>{}</sub>", it.title, it.experiment));
    let mut rows =
        vec![row(["Figure", "Metric", "Of", "Paper"].map(String::from), titles, "Cause")];
    for claim in &table.claims {
        let mut is_contradicted = false;
        let cells = table.readings.iter().map(|reading| {
            match Verdict::of(paper, claim, reading, samples) {
                None if paper.samples_of(&reading.experiment, samples).is_none() => {
                    "not run".into()
                }
                None => String::new(),
                Some(verdict) => {
                    is_contradicted |= verdict.mark == Some(Mark::Contradicted);
                    cell(&verdict)
                }
            }
        });
        let cells: Vec<String> = cells.collect();
        let cause = is_contradicted.then(|| claim.cause.as_deref().unwrap_or("none found"));
        causes.extend(cause.filter(|it| paper.causes.contains_key(*it)));
        rows.push(row(heading(claim), cells.into_iter(), cause.unwrap_or_default()));
    }
    let is_used = |column: &usize| rows[1..].iter().any(|row| !row[*column].is_empty());
    let columns: Vec<usize> = (0..rows[0].len()).filter(is_used).collect();
    rows.insert(1, vec!["---".to_owned(); rows[0].len()]);
    let line =
        |row: &Vec<String>| format!("| {} |\n", columns.iter().map(|&it| &*row[it]).join(" | "));
    let note = table.note.as_ref().map(|it| format!("{}\n\n", it.trim())).unwrap_or_default();
    format!("\n### {}\n\n{note}{}", table.title, rows.iter().map(line).collect::<String>())
}

fn row(heading: [String; 4], cells: impl Iterator<Item = String>, cause: &str) -> Vec<String> {
    heading.into_iter().chain(cells).chain([cause.to_owned()]).collect()
}

fn heading(claim: &Claim) -> [String; 4] {
    let metric = match &*claim.metric {
        WITHIN_ONE_HOP => "Share within one hop".to_owned(),
        other => describe(other, []).title(),
    };
    let terms = |text: &str| {
        let mut short = text.split_whitespace().map(|it| match it.split_once('=') {
            Some((key, value)) => format!("{} {value}", key.rsplit('.').next().unwrap_or(key)),
            None => format!("`{it}`"),
        });
        short.join(", ")
    };
    let against =
        claim.against.as_ref().map(|it| format!(" against {}", terms(it))).unwrap_or_default();
    let published = claim.published.map(|it| match it {
        Published::Higher => "higher".to_owned(),
        Published::Lower => "lower".to_owned(),
        Published::Change(change) => minus(format!("{:+}%", (change * 1e4).round() / 100.0)),
        Published::Value(value) => value.to_string(),
        Published::Range(low, high) => format!("{low}–{high}"),
    });
    [claim.figure.clone(), metric, terms(&claim.of) + &against, published.unwrap_or_default()]
}

fn cell(verdict: &Verdict) -> String {
    let mut text = verdict.change.map_or(verdict.ours.to_string(), |it| minus(it.in_percent(1)));
    if verdict.completion_differs {
        text += " \\*";
    }
    if let Some(mark) = verdict.mark {
        text += &format!("<br>{mark}");
    }
    if let Some(agreeing) = verdict.points_agreeing.filter(|_| verdict.points > 1) {
        text += &format!(" ({agreeing}/{})", verdict.points);
    }
    text
}

fn minus(text: String) -> String {
    text.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use std::{env, fs};

    use super::*;

    const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/reproduction");

    fn stored() -> (Vec<Paper>, Vec<Samples>) {
        let lines = fs::read_to_string(format!("{DOCS}.jsonl")).unwrap();
        let samples = lines.lines().map(|line| serde_json::from_str(line).unwrap());
        (Paper::names().map(|name| Paper::open(name).unwrap()).collect(), samples.collect())
    }

    /// After a change to the words alone, `VNDN_BLESS=1` writes the page again.
    #[test]
    fn the_page_is_what_the_stored_results_give() {
        let ((papers, samples), path) = (stored(), format!("{DOCS}.md"));
        let expected = page(&papers, &samples, &[]);
        if env::var_os("VNDN_BLESS").is_some() {
            fs::write(&path, &expected).unwrap();
        }
        let written = fs::read_to_string(path).unwrap();
        written.lines().zip(expected.lines()).for_each(|(ours, due)| assert_eq!(ours, due));
        assert_eq!(written.len(), expected.len());
    }

    #[test]
    fn the_stored_results_are_those_of_the_experiments_and_reach_every_row_and_column() {
        let (papers, samples) = stored();
        for paper in &papers {
            for (name, experiment) in &paper.experiments {
                let stored = paper.samples_of(name, &samples).expect(name);
                let metric = paper.metrics_of(name).pop_first().expect(name);
                let seeds = stored.points[0].by_seed(metric).len() as u64;
                assert_eq!(
                    stored.command,
                    experiment.command(experiment.runs.unwrap_or(seeds), &[])
                );
            }
            for table in &paper.tables {
                let has = |claim, reading| Verdict::of(paper, claim, reading, &samples).is_some();
                for claim in &table.claims {
                    assert!(table.readings.iter().any(|it| has(claim, it)), "{:?}", heading(claim));
                    assert!(claim.cause.iter().all(|it| paper.causes.contains_key(it)));
                }
                for reading in &table.readings {
                    assert!(table.claims.iter().any(|it| has(it, reading)), "{}", reading.title);
                }
            }
        }
    }
}
