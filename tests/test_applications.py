"""Built-in applications and their metrics, through the program."""

import json
from pathlib import Path

import pytest
from checkout import NEEDS_NDNSIM
from program import SMALL, mean, metrics, refusal, rows, sets, vndn, write

ROAD = ["duration=6", "warmup=1", *SMALL]
AGE = "awareness.age_mean_s"


def test_the_lists_have_settings_and_metrics():
    listed = {it["name"]: it for it in json.loads(vndn("applications", "--json").stdout)}
    fetch, awareness = listed["fetch"], listed["awareness"]
    assert fetch["settings"]["timeout"] == 0.12
    assert AGE in awareness["metrics"] and awareness["settings"]["nodes"] == "vehicles"
    assert "application.awareness.period = 0.1" in vndn("applications", "awareness").stdout
    assert "consistency.poll_period = 30" in vndn("consistency", "poll").stdout


@pytest.mark.parametrize("engine", ["ns3", pytest.param("ndnsim", marks=NEEDS_NDNSIM)])
def test_the_engines_agree_on_awareness(engine):
    settings = [*ROAD, "application.awareness=true", "workload.rate=0"]
    ours, fast = (metrics("urban", *settings, engine=it, runs=2) for it in (engine, "fast"))
    for metric in ["awareness.messages_sent", "application_bytes", "requests"]:
        assert mean(ours, metric) == mean(fast, metric), metric
    for metric in [AGE, "awareness.neighbours_mean", "channel_busy_ratio"]:
        assert mean(ours, metric) == pytest.approx(mean(fast, metric), rel=0.08), metric
    # 300 bytes, 2 that name the application, a header of 6 and an LpPacket of 4.
    assert mean(ours, "application_bytes") == 300 * mean(ours, "awareness.messages_sent")


def test_awareness_with_a_long_period_knows_ages_of_half_that():
    settings = ["duration=200", "warmup=100", "workload.rate=0", "radio.fading=none"]
    settings += ["mobility.length=150", "mobility.blocks=1", "application.awareness.period=20"]
    [run] = metrics("urban", *settings, "mobility.vehicles=20")
    assert run[AGE] > 9


def test_its_metrics_reach_every_table_and_plot():
    vary = ["--vary", "application.awareness=[false,true]", "--vary", "cache.policy=[cee,dante]"]
    group = "group.vehicles.share=0.5"
    vndn("sweep", "urban", "--engine=fast", "--runs=2", "--out=out", *vary, *sets(*ROAD, group))
    results = rows(Path("out/results.csv").read_text())
    assert [bool(it[AGE]) for it in results] == [False] * 4 + [True] * 4
    assert list(results[0])[2:7] == ["engine", "policy", "strategy", "seed", "requests"]
    groups = rows(Path("out/groups.csv").read_text())[-2:]
    assert sum(float(it["awareness.messages_sent"]) for it in groups) == float(
        results[-1]["awareness.messages_sent"]
    )
    assert AGE in Path("out/summary.csv").read_text()
    assert "awareness: age mean (s)" in Path("out/summary.tex").read_text()
    assert "awareness: age mean (s)" in Path(f"out/plots/1-{AGE}.svg").read_text()
    table = vndn(
        "run",
        "urban",
        "--engine=fast",
        "--policy=cee,none",
        *sets(*ROAD, "application.awareness=true"),
    )
    assert table.stdout.count(AGE) == 2


def test_any_key_switches_it_on_and_false_switches_it_off():
    def sent(text, *settings):
        scenario = write("s.toml", f'preset = "urban"\n{text}')
        return metrics(scenario, *ROAD, *settings)[0].get("awareness.messages_sent")

    assert sent("[application.awareness]") == pytest.approx(20 * 50, abs=20)
    assert sent(
        "[application.awareness]\nperiod = 0.5", "application.awareness=true"
    ) == pytest.approx(20 * 10, abs=5)
    assert sent("[application.awareness]\nperiod = 0.5", "application.awareness=false") is None


def test_the_settings_of_fetch_are_the_workloads():
    assert (
        metrics("urban", *ROAD, "application.fetch.window=4")
        == metrics("urban", *ROAD, "workload.window=4")
        != metrics("urban", *ROAD)
    )


@pytest.mark.parametrize(
    "scenario, setting, words",
    [
        ("urban", "application.awarness=true", "awareness"),
        ("urban", "application.awareness.perod=1", "period"),
        ("urban", "application.awareness.period=0", "between 0.001 and 3600"),
        ("urban", "application.awareness.bytes=9000", "between 16 and 2000"),
        ("urban", "application.awareness.share=2", "between 0 and 1"),
        ("urban", "application.awareness.nodes=cars", "vehicles"),
        ("urban", "application.awareness.nodes=routers", "none of the nodes"),
        ("urban", "application.awareness=3", "application.NAME.KEY"),
        ("urban", "application.fetch.share=0.5", "every node"),
        ("urban", "workload.rate=0", "workload.rate"),
        ("wired-tree", "application.awareness=true", "needs a radio"),
    ],
)
def test_a_wrong_key_is_refused_with_the_fix(scenario, setting, words):
    assert words in refusal(
        "run", scenario, "--engine=fast", *sets("duration=1", "warmup=0", setting)
    )
