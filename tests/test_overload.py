"""`adaptive` under load: its lead over V-NDN, and that it sheds work and comes back."""

import functools
import random
import statistics
from pathlib import Path

import pytest
from program import mean, metrics, rows, sets, vndn, write

OURS = ["forwarding.strategy=adaptive", "cache.policy=expected-hits"]
THEIRS = ["forwarding.strategy=v-ndn", "cache.policy=dante"]
SHORT = ["duration=35", "warmup=15"]


@functools.cache
def run(scenario, *settings):
    return metrics(scenario, *settings)[0]


def logged_requests(scenario, *settings):
    vndn("run", scenario, "--engine=fast", "--log", "--out=out", *sets(*settings))
    [log] = Path("out/logs").glob("*/requests.csv")
    return [it for it in rows(log.read_text()) if it["outcome"] != "run_ended"]


def on_time(requests):
    return statistics.mean(it["outcome"] == "completed" for it in requests)


@pytest.mark.parametrize("scenario, rate, lead", [("transient", 80, 4), ("road-reports", 70, 3)])
def test_it_carries_several_times_the_load_that_is_too_much_for_v_ndn(scenario, rate, lead):
    theirs = metrics(scenario, *SHORT, *THEIRS, f"workload.rate={rate}", runs=2)
    ours = metrics(scenario, *SHORT, *OURS, f"workload.rate={lead * rate}", runs=2)
    assert mean(theirs, "on_time_ratio") < 0.9 < mean(ours, "on_time_ratio")


def test_far_vehicles_are_served_too():
    requests = logged_requests("transient", *SHORT, *OURS, "workload.rate=280")
    far = [it for it in requests if int(it["distance_m"]) > 550]
    assert len(far) > 500 and on_time(far) > 0.8


def test_it_gets_round_buildings():
    weak = ["radio.power_dbm=20", "radio.antenna_gain_db=0", "radio.preamble_dbm=-82"]
    weak += ["radio.antenna_height=1.5", "radio.rsu_antenna_height=none"]
    ours, theirs = (
        mean(metrics("transient+real-city", *SHORT, *weak, *it, runs=3), "on_time_ratio")
        for it in (OURS, THEIRS)
    )
    assert theirs < 0.7 and ours > 0.9


def test_ten_times_the_load_brings_no_fewer_answers_from_other_nodes():
    def answers(rate):
        its = run("transient", "duration=16", "warmup=10", *OURS, f"workload.rate={rate}")
        return its["chunks_delivered"] * (1 - its["served_locally_ratio"])

    at_capacity, *beyond = map(answers, [350, 1000, 3500])
    assert min(beyond) > 0.85 * at_capacity


def test_downloads_keep_going_when_every_vehicle_asks():
    def chunks(rate):
        busy = ["duration=40", "warmup=15", "workload.consumers=all", f"workload.rate={rate}"]
        return run("urban", *busy, *OURS)["chunks_delivered"]

    assert chunks(20) > 0.85 * max(chunks(2), chunks(5))


def test_it_is_back_seven_seconds_after_a_burst():
    draws, now, lines = random.Random(1), 0.0, ["time,content"]
    weights = [1 / rank for rank in range(1, 1001)]
    while now < 32:
        lines.append(f"{now:.6f},{draws.choices(range(1000), weights)[0]}")
        now += draws.expovariate(3500 if 15 <= now < 18 else 150)
    log = write("burst.csv", "\n".join(lines) + "\n")
    requests = logged_requests("transient", "duration=32", *OURS, f"workload.log={log}")

    def within(start, end):
        return on_time(it for it in requests if start <= float(it["start_s"]) < end)

    assert within(15, 18) < 0.7 and within(25, 30) > 0.95
