//! Marks the figures that leave failures out, wherever the compared runs fail differently often.
//!
//! Only a completed request has a delay, so a scheme that loses its far requests looks fast. Every
//! table and plot asks this module which figures to mark.

use itertools::Itertools;

use crate::ordered::IndexSet;
use crate::panels::Cell;
use crate::words::describe;

pub const MARK: &str = "*";
pub const COMPLETION: &str = "completion_ratio";
pub const TRIPS_FINISHED: &str = "trips_finished_ratio";

/// Two shares that are less far apart than this part of the larger one count as equal.
const NEGLIGIBLE: f64 = 0.01;
/// From this gap on, they differ even if the seeds are too few to prove it.
const LARGE: f64 = 0.05;

/// The share of successes that `metric` is a figure over, if it is one and `cell` has that share.
pub fn share_behind(metric: &str, cell: &Cell) -> Option<String> {
    cell.describe(metric).over.filter(|share| cell.mean(share).is_some())
}

/// Whether `metric` covers a smaller share of successes in `ours` than in `other`.
pub fn falls_short(ours: &Cell, other: &Cell, metric: &str) -> bool {
    let Some(share) = share_behind(metric, ours) else { return false };
    let Some((low, high)) = ours.mean(&share).zip(other.mean(&share)) else { return false };
    let is_noise = || {
        let test = ours.against(other, &share).map(|change| change.test);
        test.is_some_and(|it| it.half_width.is_some() && !it.is_beyond_noise())
    };
    high - low > LARGE * high || high - low > NEGLIGIBLE * high && !is_noise()
}

/// Whether a change in `metric` between these two gets the mark.
pub fn marks_change(ours: &Cell, other: &Cell, metric: &str) -> bool {
    falls_short(ours, other, metric) || falls_short(other, ours, metric)
}

/// Marks the means of one metric that fall short of the best in their table or plot.
pub struct Marks<'a> {
    metric: &'a str,
    /// The cell with the highest share of successes, and that share's name.
    best: Option<(&'a Cell<'a>, String)>,
}

impl<'a> Marks<'a> {
    pub fn among(cells: impl IntoIterator<Item = &'a Cell<'a>>, metric: &'a str) -> Self {
        let shares = cells.into_iter().filter_map(|cell| {
            let share = share_behind(metric, cell)?;
            Some((cell.mean(&share)?, (cell, share)))
        });
        Self { metric, best: shares.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, best)| best) }
    }

    pub fn share(&self) -> Option<&str> {
        self.best.as_ref().map(|(_, share)| &**share)
    }

    pub fn has(&self, cell: &Cell) -> bool {
        self.best.as_ref().is_some_and(|(best, _)| falls_short(cell, best, self.metric))
    }

    /// The lines under a plot of these cells, each short enough for a paper's column.
    pub fn notes(&self, cells: impl Iterator<Item = &'a Cell<'a>> + Clone) -> Vec<String> {
        let Some((best, share)) = &self.best else { return Vec::new() };
        let is_marked = cells.clone().any(|it| it.mean(self.metric).is_some() && self.has(it));
        let means = cells.filter_map(|cell| cell.mean(share));
        let ends = [means.clone().fold(f64::MAX, f64::min), means.fold(0.0, f64::max)];
        let ends = ends.iter().map(|end| format!("{end:.2}")).dedup().join(" to ");
        let range = format!("{}: {ends}", best.describe(share).title());
        let range = (is_marked || share == TRIPS_FINISHED).then_some(range);
        let mark =
            is_marked.then(|| format!("{MARK} Lower here, and the figure leaves out what failed"));
        range.into_iter().chain(mark).collect()
    }
}

/// Collects the marks of one table, for the note under it.
#[derive(Default)]
pub struct Footnote {
    shares: IndexSet<String>,
}

impl Footnote {
    /// The text of a cell's mean, with the mark if it is due.
    pub fn mean(&mut self, text: String, marks: &Marks, cell: &Cell) -> String {
        self.add(text, marks.share().filter(|_| marks.has(cell)).map(str::to_owned))
    }

    /// The text of a change between two cells, with the mark if it is due.
    pub fn change(&mut self, text: String, [ours, other]: [&Cell; 2], metric: &str) -> String {
        self.add(text, share_behind(metric, ours).filter(|_| marks_change(ours, other, metric)))
    }

    fn add(&mut self, text: String, share: Option<String>) -> String {
        let Some(share) = share else { return text };
        self.shares.insert(share);
        format!("{text} {MARK}")
    }

    /// `None` if nothing was marked.
    pub fn text(&self) -> Option<String> {
        let sentence = |share: &String| match &**share {
            COMPLETION => "Completion differs, and the figure leaves out what failed.".to_owned(),
            TRIPS_FINISHED => {
                "The share of trips finished differs, so the figure is over other trips.".to_owned()
            }
            own => format!("{own} differs, and the figure leaves out what failed."),
        };
        let sentences = Vec::from_iter(self.shares.iter().map(sentence));
        (!sentences.is_empty()).then(|| format!("{MARK} {}", sentences.join(" ")))
    }
}

/// The same metrics, with the share of trips finished after the last figure over trips.
pub fn with_trips_finished(mut metrics: Vec<String>) -> Vec<String> {
    let last =
        metrics.iter().rposition(|it| describe(it, []).over.as_deref() == Some(TRIPS_FINISHED));
    if let Some(last) = last.filter(|_| metrics.iter().all(|it| it != TRIPS_FINISHED)) {
        metrics.insert(last + 1, TRIPS_FINISHED.to_owned());
    }
    metrics
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use vndn_world::RunResult;

    use super::*;

    fn runs(share: &str, values: &[f64]) -> Vec<Option<RunResult>> {
        let run = |value: &f64| {
            let metrics = json!({ share: value });
            let run =
                json!({"format": 1, "engine": "fast", "policy": "", "seed": 1, "metrics": metrics});
            Some(serde_json::from_value(run).unwrap())
        };
        values.iter().map(run).collect()
    }

    fn is_short(metric: &str, share: &str, ours: &[f64], other: &[f64]) -> bool {
        falls_short(&Cell::new(&runs(share, ours)), &Cell::new(&runs(share, other)), metric)
    }

    #[test]
    fn each_figure_is_marked_by_its_own_share() {
        for (metric, share, is_marked) in [
            ("hops_mean", COMPLETION, true),
            ("airtime_s", COMPLETION, false),
            ("answered_by_cache_ratio", COMPLETION, false),
            ("co2_mean_g", TRIPS_FINISHED, true),
            ("co2_mean_g", COMPLETION, false),
            ("hazard.delay_s", "hazard.reach_ratio", true),
            ("hazard.delay_s", "compute.on_time_ratio", false),
        ] {
            assert_eq!(is_short(metric, share, &[0.2], &[0.7]), is_marked, "{metric} {share}");
            assert!(!is_short(metric, share, &[0.7], &[0.2]));
        }
    }

    #[test]
    fn a_small_gap_counts_unless_the_seeds_show_it_to_be_noise() {
        let is_short = |ours: &[f64]| is_short("delay_mean_s", COMPLETION, ours, &[1.0, 1.0]);
        assert!(is_short(&[0.97, 0.97]) && is_short(&[0.8, 1.0]));
        assert!(!is_short(&[0.94, 1.0]) && !is_short(&[0.995, 0.995]));
    }
}
