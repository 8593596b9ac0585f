//! The rows of `workload.log` that fall within a run.

use std::cmp::Reverse;
use std::path::Path;

use rustc_hash::FxHashMap;
use vndn_core::engine::mix;
use vndn_core::{ContentId, NodeId};
use vndn_inputs::requests::{MOST_ROWS_HELD, RequestLog};
use vndn_inputs::{Error, Result};

use crate::asker::Asker;
use crate::spec::Spec;

#[derive(Debug)]
pub struct Logged {
    /// Each row has its time in the run, its content and its consumer.
    rows: Vec<(f64, ContentId, Option<u32>)>,
    consumers: Vec<Asker>,
    /// The requests for each content. Contents are numbered from 1 by their requests in the run, most first.
    pub requests: Vec<u32>,
    pub warnings: Vec<String>,
}

impl Logged {
    /// `nodes` has those that may consume by their ids, with `None` for any that takes no part.
    pub fn read(
        log: &mut RequestLog,
        path: &Path,
        spec: &Spec,
        nodes: &FxHashMap<String, Option<NodeId>>,
        seed: u64,
    ) -> Result<Self> {
        let workload = spec.workload;
        let (mut rows, mut first, mut last_s) = (Vec::new(), None, 0.0);
        let (mut before, mut after, mut later_chunks, mut has_lifetimes) =
            (0_u64, 0_u64, 0_u64, false);
        while let Some(request) = log.next_request()? {
            last_s = (request.time - *first.get_or_insert(request.time)).secs();
            has_lifetimes |= request.freshness.is_some();
            match last_s * workload.log_stretch + workload.log_shift {
                _ if request.name.chunk > 0 => later_chunks += 1,
                at_s if at_s < workload.start => before += 1,
                at_s if at_s >= spec.duration => after += 1,
                _ if rows.len() == MOST_ROWS_HELD => {
                    return Err(Error::in_file(
                        path,
                        format!("over {MOST_ROWS_HELD} rows fall within the run; lower `duration`"),
                    ));
                }
                at_s => rows.push((at_s, request.name.content, request.consumer)),
            }
        }
        let outside = format!(
            "{} of {} rows fall outside the run, {before} before it and {after} after; the log lasts \
             {last_s} s, and `workload.log_stretch` and `workload.log_shift` move it",
            before + after,
            before + after + rows.len() as u64,
        );
        if rows.is_empty() {
            return Err(Error::in_file(path, outside));
        }
        let unmeasured = rows.partition_point(|row| row.0 < spec.warmup);
        let in_warmup = format!(
            "{unmeasured} of the run's {} rows fall in the warm-up, and count for no metric",
            rows.len()
        );
        if unmeasured == rows.len() {
            return Err(Error::in_file(path, format!("{in_warmup}; lower `warmup`")));
        }
        let notes = [
            (unmeasured > 0).then_some(in_warmup),
            (before + after > 0).then_some(outside),
            (later_chunks > 0).then(|| format!("{later_chunks} rows for chunks after the first are left out, since a request fetches its whole content")),
            has_lifetimes.then(|| "only `vndn replay` reads `freshness`; a run takes `content.freshness`".into()),
        ];
        let mut warnings = log.warnings();
        warnings.extend(notes.into_iter().flatten().map(|it| format!("{}: {it}", path.display())));
        let asker = |name: &str| match nodes.get(name) {
            Some(&node) => node.map_or(Asker::Nobody, Asker::Node),
            None => {
                Asker::Seat(name.bytes().fold(mix(seed), |hash, byte| mix(hash ^ u64::from(byte))))
            }
        };
        let consumers = log.names.consumers.iter().flat_map(|it| it.iter()).map(asker).collect();
        let requests = number_by_rank(&mut rows);
        Ok(Self { rows, consumers, requests, warnings })
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn time_s(&self, row: usize) -> f64 {
        self.rows.get(row).map_or(f64::INFINITY, |it| it.0)
    }

    pub fn request(&self, row: usize) -> (ContentId, Asker) {
        let (_, content, consumer) = self.rows[row];
        (content, consumer.map_or(Asker::Anyone, |it| self.consumers[it as usize]))
    }
}

fn number_by_rank(rows: &mut [(f64, ContentId, Option<u32>)]) -> Vec<u32> {
    let mut counts = FxHashMap::<ContentId, u32>::default();
    rows.iter().for_each(|row| *counts.entry(row.1).or_default() += 1);
    let mut ranked: Vec<_> =
        counts.iter().map(|(&content, &count)| (Reverse(count), content)).collect();
    ranked.sort_unstable();
    counts.extend((1..).zip(&ranked).map(|(rank, it)| (it.1, rank)));
    rows.iter_mut().for_each(|row| row.1 = ContentId(counts[&row.1]));
    ranked.into_iter().map(|(Reverse(count), _)| count).collect()
}
