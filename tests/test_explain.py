"""The packet log, and the causes that `vndn explain` finds in it."""

import json
from collections import Counter
from pathlib import Path

import pytest
from checkout import NEEDS_NDNSIM
from program import CROWDED, REGION, metrics, refusal, rows, sets, vndn, write

SHORT = ["duration=25"]


def logged(scenario, *settings, engine="fast"):
    """The metrics of a run, its frames and its requests."""
    command = ["run", scenario, "--engine", engine, "--json", "--packets", "--out=out"]
    result = json.loads(vndn(*command, *sets(*settings)).stdout)["metrics"]
    [folder] = Path("out/logs").iterdir()
    return result, *(rows((folder / f"{it}.csv").read_text()) for it in ("packets", "requests"))


def explained(*settings):
    vndn("run", "transient", "--engine=fast", "--packets", "--out=out", *sets(*SHORT, *settings))
    return json.loads(vndn("explain", "out", "--json").stdout)


@pytest.mark.parametrize("engine", ["fast", "ns3", pytest.param("ndnsim", marks=NEEDS_NDNSIM)])
@pytest.mark.parametrize(
    "setting",
    [
        "forwarding.strategy=adaptive",
        "forwarding.strategy=neighbour-table",
        "forwarding.strategy=hybrid",
        "radio.technology=lte-v2x",
    ],
)
def test_the_log_counts_what_the_metrics_count_and_changes_none(engine, setting):
    settings = [*CROWDED, "workload.rate=20", setting]
    result, frames, requests = logged("transient", *settings, engine=engine)
    assert [result] == metrics("transient", *settings, engine=engine)
    on_air = [it for it in frames if it["link"] == "radio"]
    kinds = Counter(it["kind"] for it in on_air)
    assert len(on_air) == result["frames_sent"] > 100
    assert (kinds["interest"], kinds["data"]) == (result["interests_sent"], result["data_sent"])
    cellular = sum(int(it["bytes"]) for it in frames if it["link"] == "cellular")
    assert cellular == (result.get("cellular_bytes") or 0)
    assert all(it["ended_s"] for it in frames if it["heard_by"])
    assert sum(it["outcome"] == "heard" for it in on_air) > 0.6 * len(on_air)

    # A request that took time has ended with a Data that its consumer heard just then.
    arrivals = {
        (node, it["content"], round(float(it["ended_s"]), 5))
        for it in frames
        if it["kind"] == "data" and it["heard_by"]
        for node in it["heard_by"].split()
    }
    for it in requests:
        if float(it["delay_s"] or 0) > 0 and "neighbour-table" not in setting:
            end_s = float(it["start_s"]) + float(it["delay_s"])
            ends = [round(end_s + gap, 5) for gap in (-1e-5, 0, 1e-5)]
            assert any((it["node"], it["content"], at) in arrivals for at in ends)
    served = [(it, requests[int(it["request"]) - 1]) for it in frames if it["request"]]
    assert {it["kind"] for it, _ in served} == {"interest", "data"}
    for frame, request in served:
        assert frame["content"] == request["content"]
        assert float(frame["time_s"]) >= float(request["start_s"])


def test_wires_are_in_the_log():
    result, frames, _ = logged("wired-tree", "duration=5", "warmup=1")
    assert len(frames) == result["frames_sent"] > 0
    assert all((it["link"], it["heard_by"]) == ("wire", it["to"]) for it in frames)


def test_a_backhaul_has_its_bytes_in_the_log():
    result, frames, _ = logged("transient", *CROWDED, REGION, "cache.policy=cee")
    # The origin comes after the two RSUs and their base station.
    of_origin = sum(int(it["bytes"]) for it in frames if "3" in (it["from"], it["to"]))
    assert of_origin == result["backhaul_bytes"] > 0


@pytest.mark.parametrize("engine", ["fast", "ns3"])
def test_a_queue_of_one_frame_drops_most_of_a_burst(engine):
    burst = ["forwarding.strategy=flooding", "content.chunks=20", "workload.window=20"]
    settings = [*CROWDED, "workload.rate=5", *burst]
    shares = []
    for room in (1, 500):
        _, frames, _ = logged("transient", *settings, f"radio.queue_frames={room}", engine=engine)
        shares.append(sum(it["outcome"] == "dropped" for it in frames) / len(frames))
        Path("out").rename(f"out-{room}")
    assert shares[0] > 0.2 > 0.02 > shares[1]


@pytest.mark.parametrize(
    "fault, causes, key",
    [
        (["rsu=[{x=5000,y=5000}]"], ["no path"], "rsu"),
        (["forwarding.hop_limit=1"], ["hop limit"], "forwarding.hop_limit = 1"),
        (["forwarding.hop_limit=2"], ["hop limit"], "forwarding.hop_limit = 2"),
        (
            ["workload.rate=400", "warmup=2", "duration=5"],
            ["full queue", "collisions"],
            "workload.rate = 400.0",
        ),
        (["content.freshness=0.005"], ["expired copy"], "content.freshness"),
        (["cache.policy=none"], ["empty stores"], 'cache.policy = "none"'),
        (
            ["cache.policy=none", "content.catalog=5", "forwarding.hop_limit=1"],
            ["hop limit"],
            "forwarding.hop_limit = 1",
        ),
        (["workload.deadline=0.02"], ["deadline"], "workload.deadline = 0.02"),
    ],
)
def test_a_planted_fault_is_named_first(fault, causes, key):
    found = explained(*fault)
    first = found["causes"][0]
    [requests] = (rows(it.read_text()) for it in Path("out/logs").glob("*/requests.csv"))
    assert found["failed"] == sum(
        it["outcome"] not in ("completed", "run_ended") for it in requests
    )
    assert first["cause"] in causes and first["keys"][0].startswith(key)
    assert f"1. {first['cause']}: " in vndn("explain", "out").stdout
    folder, row = first["example"]
    story = " ".join(vndn("explain", folder, "--request", row).stdout.split())
    assert f"Cause: {first['cause']}." in story


@pytest.mark.parametrize("setting", ["workload.rate=10", "forwarding.strategy=adaptive"])
def test_a_healthy_run_has_no_cause(setting):
    found = explained(setting)
    assert found["requests"] > 80 and found["causes"] == []
    assert "Nothing stands out" in vndn("explain", "out").stdout


def test_the_story_of_a_request_over_two_hops():
    """Without fading, the relay at 300 m is the only way from 600 m to the RSU."""
    places = "".join(
        f"{at},{name},{x},0\n" for at in (0, 9) for name, x in (("a", 300), ("b", 600))
    )
    trace = write("line.csv", "time,id,x,y\n" + places)
    settings = [f"mobility.trace={trace}", "rsu=[{x=0,y=0}]", "radio.fading=none", "warmup=0"]
    settings += ["duration=9", "workload.rate=2", "content.catalog=100000", "workload.zipf=0"]
    _, _, requests = logged("transient", *settings, "radio.power_dbm=23")
    row = 1 + next(at for at, it in enumerate(requests) if it["node"] == "2")
    lines = vndn("explain", "out", "--request", row).stdout.split("\n\n")[1].splitlines()[1:5]
    assert [" ".join(it.split()[2:6]) for it in lines] == [
        "vehicle 2 600 Interest",
        "vehicle 1 300 Interest",
        "producer 0 0 Data",
        "vehicle 1 300 Data",
    ]
    assert "among them vehicle 2" in lines[3]


def test_what_explain_lacks_is_named():
    command = ["run", "transient", "--engine=fast", "--out=out", *sets(*CROWDED)]
    assert "there are no results here" in refusal("explain", ".")
    vndn(*command, "--log")
    assert "make it again with --packets" in refusal("explain", "out")
    vndn(*command, "--packets")
    assert "so there is no request 0" in refusal("explain", "out", "--request=0")
    [path] = Path("out/logs").glob("*/packets.csv")
    path.write_text(path.read_text().replace(",heard,", ",herd,", 1))
    assert f"{path}: " in refusal("explain", "out")


def test_a_missing_log_gets_a_warning():
    vndn("run", "transient", "--engine=fast", "--out=out", "--packets", "--runs=2", *sets(*CROWDED))
    next(Path("out/logs").iterdir()).rename("elsewhere")
    assert "1 of 2 runs have no log" in vndn("explain", "out").stderr
