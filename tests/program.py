"""Runs the built `vndn` as a user would."""

import csv
import io
import json
import os
import re
import statistics
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VNDN = os.environ.get("VNDN", str(ROOT / "target/release/vndn"))
CASES = ROOT / "tests/cases"

# A few seconds of `urban` in which much happens.
BUSY = ["content.chunks=4", "content.catalog=100", "workload.rate=5", "cache.capacity=20"]
SMALL = ["mobility.vehicles=20", "mobility.length=500", "mobility.blocks=2", *BUSY]
# `transient`, where a few hundred requests a second are too many.
CROWDED = [*SMALL[:3], "duration=4", "warmup=1", "workload.deadline=0.3", "workload.rate=80"]

REGION = "rsu=[{x=150,y=250,region=1},{x=350,y=250,region=1}]"
CHANGING = ["content.versions=random", "content.freshness=2", "cache.expiry=ignore"]
# Settings for SMALL, under which each scheme sends its messages.
COOPERATIVE = [
    *(
        [f"cache.policy={it}", f"forwarding.strategy={strategy}"]
        for it in "mcd wave offload centrality similarity ccmp tiered".split()
        for strategy in ("v-ndn", "adaptive")
    ),
    *(
        [f"cache.policy={it}"]
        for it in "popcache freshness-cost age-rate cee+popcc modulo head-only name-beacons".split()
    ),
    ["cache.policy=two-clouds", REGION],
    ["cache.policy=calud", REGION, *CHANGING, "strategy.calud.update_after=0.5"],
    ["cache.policy=prefetch", REGION],
    ["cache.policy=controller", REGION, "strategy.controller.period=0.5"],
]
KEPT_CONSISTENT = [
    *(
        [f"consistency.method={it}", *CHANGING, where, "consistency.poll_period=2"]
        for it in ("push", "poll", "invalidate")
        for where in ("cache.policy=cee", "forwarding.strategy=adaptive", REGION)
    ),
    *(
        ["workload.must_be_fresh=true", "cache.expiry=ignore", "content.freshness=1", where]
        for where in ("cache.policy=cea", "cache.policy=c-cocach", "forwarding.strategy=adaptive")
    ),
    ["radio.queue=newest-first"],
    ["radio.queue=drop-older", REGION],
    ["radio.queue=newest-first", "forwarding.strategy=adaptive"],
]


def vndn(*arguments, code=0, **options):
    done = subprocess.run([VNDN, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == code, done.stderr
    assert "panicked" not in done.stderr
    return done


def start(*arguments, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([VNDN, *map(str, arguments)], **pipes, **options)


def refusal(*arguments):
    """The message with which bad input is refused."""
    done = vndn(*arguments, code=2)
    assert done.stdout == ""
    return done.stderr


def sets(*settings):
    return [part for setting in settings for part in ("--set", setting)]


def metrics(scenario, *settings, engine="fast", runs=1):
    done = vndn("run", scenario, "--engine", engine, "--runs", runs, "--json", *sets(*settings))
    return [json.loads(line)["metrics"] for line in done.stdout.splitlines()]


def mean(runs, metric):
    return statistics.mean(run[metric] for run in runs)


def disagreements(ours, theirs):
    """The ratio of the means of each metric in which two engines differ by more than noise."""
    tolerances = {
        "requests": 0,
        "completion_ratio": 0.03,
        "hops_mean": 0.05,
        "frames_sent": 0.06,
        "channel_busy_ratio": 0.06,
        "cache_served_ratio": 0.12,
        "delay_mean_s": 0.15,
    }
    ratios = {it: mean(ours, it) / mean(theirs, it) for it in tolerances}
    return {it: ratio for it, ratio in ratios.items() if abs(ratio - 1) > tolerances[it]}


def example(page, language):
    """The one block of code in this language on a page of the docs."""
    [code] = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    return code


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def places(trace, second, *options):
    found = rows(vndn("trace", trace, "--at", second, *options).stdout)
    return sorted((float(row["x_m"]), float(row["y_m"])) for row in found)


def facts(trace, *options):
    return json.loads(vndn("trace", trace, "--json", *options).stdout)


def write(name, content):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return answer


def children(process):
    tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for task in tasks for pid in task.read_text().split()]


def check_logs(scenario, engine, *settings):
    """A run's logs give its metrics, and writing them changes none."""
    done = vndn(
        "run", scenario, "--engine", engine, "--json", "--log", "--out=out", *sets(*settings)
    )
    expected = json.loads(done.stdout)["metrics"]
    assert [expected] == metrics(scenario, *settings, engine=engine)
    [folder] = Path("out/logs").iterdir()
    requests, nodes, series = (
        rows((folder / f"{it}.csv").read_text()) for it in ("requests", "nodes", "series")
    )
    delays = [float(it["delay_s"]) for it in requests if it["delay_s"]]
    assert len(requests) == expected["requests"]
    assert len(delays) / len(requests) == expected["completion_ratio"]
    assert abs(statistics.mean(delays) - expected["delay_mean_s"]) < 1e-9
    assert abs(statistics.median(delays) - expected["delay_median_s"]) < 1e-9

    def total(table, column):
        return sum(float(it[column] or 0) for it in table)

    for table in (nodes, series):
        assert total(table, "hits") / total(table, "lookups") == expected["hit_ratio"]
        assert total(table, "frames_sent") == expected["frames_sent"]
    assert total(nodes, "requests") == expected["requests"]
    assert abs(total(series, "airtime_s") - (expected["airtime_s"] or 0)) < 1e-6
    capacity = max(int(it["capacity"]) for it in nodes)
    assert 0 < float(series[-1]["store_chunks_mean"]) <= capacity
    assert total(series, "pit_entries_mean") > 0
