"""`vndn capacity`."""

import json
import statistics
from pathlib import Path

import pytest
from program import CROWDED, metrics, refusal, rows, sets, vndn


def capacity(*options):
    return vndn("capacity", "transient", "--engine=fast", *sets(*CROWDED), *options)


def test_the_rate_lies_between_loads_that_plain_runs_pass_and_fail():
    lines = capacity("--policy=none,cee", "--json").stdout.splitlines()
    bare, cached = map(json.loads, lines)
    assert (bare["policy"], bare["strategy"], bare["seeds"]) == ("none", "v-ndn", [1, 2, 3])
    assert bare["rate_low"] < bare["rate"] < bare["rate_high"] and bare["rate"] < cached["rate"]
    assert cached["rate"] == pytest.approx(statistics.mean(cached["rates"]))
    loads = [load for load, _ in cached["curves"][0]]
    below, above = (
        max(it for it in loads if it < cached["rates"][0]),
        min(it for it in loads if it > cached["rates"][0]),
    )
    passed, failed = (
        metrics("transient", *CROWDED, "cache.policy=cee", f"workload.rate={it}")[0][
            "on_time_ratio"
        ]
        for it in (below, above)
    )
    assert passed >= 0.9 > failed and above < 1.1 * below


def test_a_second_start_makes_only_what_is_missing_and_the_report_has_the_curve():
    first = capacity("--runs=2", "--out=out")
    table, runs = Path("out/results.csv").read_text(), sorted(Path("out/runs").iterdir())
    assert len(rows(table)) == len(runs) >= 8
    runs.pop().unlink()
    written = [it.stat().st_mtime_ns for it in runs]
    again = capacity("--runs=2", "--out=out")
    assert "1 of 2 searches are done" in again.stderr and again.stdout == first.stdout
    assert [it.stat().st_mtime_ns for it in runs] == written

    Path("out/plots/on_time_ratio.svg").unlink()
    vndn("report", "out")
    assert Path("out/results.csv").read_text() == table
    assert "Share of requests on time" in Path("out/plots/on_time_ratio.svg").read_text()
    [line] = rows(Path("out/capacity.csv").read_text())
    assert f"{float(line['rate']):.3g}" in first.stdout


def test_a_scheme_that_is_never_on_time_has_no_capacity():
    assert "none: at best 0." in capacity("--runs=1", "--set=workload.deadline=0.002").stdout


@pytest.mark.parametrize(
    "arguments, fix",
    [
        (["urban"], "workload.deadline=1"),
        (["wired-tree", "--set=workload.deadline=1"], "needs a road"),
        (["transient", "--set=workload.consumer_rate=1"], "remove `workload.consumer_rate`"),
        (["transient", "--set=workload.deadline=90"], "raise `duration`"),
        (["transient", "--slurm"], "--out"),
    ],
)
def test_what_cannot_be_searched_is_refused(arguments, fix):
    assert fix in refusal("capacity", *arguments, "--engine=fast")
