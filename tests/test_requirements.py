"""What a scheme requires and what it reads are settled before the run, and results say so."""

import json

import pytest
from program import SMALL, metrics, refusal, sets, vndn

SHORT = [*SMALL, "duration=10", "warmup=1"]


def line(scenario, *settings):
    return json.loads(vndn("run", scenario, "--engine=fast", "--json", *sets(*settings)).stdout)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (["forwarding.strategy=neighbour-table", "radio.technology=lte-v2x"], "needs unicast"),
        (["application.compute={}", "content.catalog=50"], "`content.catalog` has 50"),
        (["application.reroute={}"], "mobility.live"),
        (["forwarding.strategy=base-station"], "give it to `cellular.strategy`"),
        (["forwarding.strategy=hybrid", "cellular.strategy=flooding"], "needs to run on vehicles"),
    ],
)
def test_an_unmet_requirement_is_refused_before_the_run(settings, cause):
    assert cause in refusal("run", "transient", "--engine=fast", *sets(*settings))


def test_hazard_runs_under_a_strategy_that_forms_clusters():
    settings = [*SMALL, "duration=30", "forwarding.strategy=greedy", "application.hazard={}"]
    [found] = metrics("urban", *settings)
    assert found["hazard.warnings"] > 0 and found["hazard.reach_ratio"] > 0


@pytest.mark.parametrize(("strategy", "is_unused"), [("v-ndn", True), ("greedy", False)])
def test_aggregation_is_named_where_the_strategy_ignores_it(strategy, is_unused):
    settings = sets(*SHORT, "forwarding.aggregation=0.5")
    done = vndn("run", "urban", "--engine=fast", "--strategy", strategy, *settings)
    assert ("forwarding.aggregation" in done.stderr) == is_unused


@pytest.mark.parametrize(
    ("scenario", "settings", "readers"),
    [
        ("urban", SHORT, []),
        ("urban", [*SHORT, "cache.policy=cee+belady"], ["belady"]),
        ("urban", [*SHORT, "forwarding.strategy=adaptive"], ["adaptive"]),
        ("regions", ["duration=10", "warmup=1"], ["regions"]),
    ],
)
def test_results_name_the_schemes_that_read_ground_truth(scenario, settings, readers):
    assert line(scenario, *settings).get("reads_truth", []) == readers


def test_a_report_marks_a_scheme_that_reads_ground_truth(tmp_path):
    both = ["--strategy=v-ndn,adaptive", "--runs=2", "--out=out"]
    vndn("run", "urban", "--engine=fast", *both, *sets(*SHORT))
    vndn("report", "out")
    [page] = (it.read_text() for it in tmp_path.glob("out/**/*.html"))
    assert page.count("reads ground truth that no real node has") == 1


def test_a_ranking_marks_the_column_whose_strategy_reads_ground_truth():
    varied = ["--strategy=v-ndn,adaptive", "--policy=cee,mpc", "--runs=2", "--out=out"]
    vndn("run", "urban", "--engine=fast", *varied, *sets(*SHORT))
    table = vndn("report", "out", "--rank", "hit_ratio").stdout
    rows = [it.split("|")[1:4] for it in table.splitlines() if it.startswith("| `")]
    assert [["‡" in cell for cell in row] for row in rows] == [[False, False, True]] * 2


def test_every_metric_of_a_run_is_declared():
    declared = [it["name"] for it in json.loads(vndn("metrics", "--json").stdout)]
    for application in json.loads(vndn("applications", "--json").stdout):
        declared += application["metrics"]
    applications = [f"application.{it}={{}}" for it in ("hazard", "awareness")]
    found = line("urban", *SHORT, *applications)["metrics"]
    assert len(found) > 40 and len(set(declared)) == len(declared)
    assert found.keys() - declared == set()
