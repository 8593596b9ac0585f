"""No key is ignored in silence: it changes a result, or the program says why it does not."""

import json
import re
import subprocess

from program import VNDN, sets, write

BUSY = ["duration=4", "warmup=0.5", "content.chunks=2", "content.freshness=[0.5,3]"]
BUSY += ["cache.capacity=6", "workload.consumers=8"]
REGIONS = "rsu=[{x=100,y=0,region=1},{x=350,y=0,region=1},{x=700,y=0,region=2}]"
STREET = [*BUSY, "mobility.trace=street.csv"]
BASES = {
    "road": ["transient", *STREET],
    "grid": [
        "transient+real-city",
        *BUSY,
        "mobility.vehicles=12",
        "mobility.length=600",
        "mobility.blocks=2",
        "forwarding.strategy=adaptive",
    ],
    "cells": [
        "transient",
        *STREET,
        "radio.technology=lte-v2x",
        "forwarding.strategy=hybrid",
        "application.awareness=true",
        "cellular.stations=[[400,2000]]",
        "workload.deadline=0.4",
    ],
    "regions": [
        "transient",
        *STREET,
        REGIONS,
        "regions.slot=1",
        "regions.radius=200",
    ],
    "clusters": ["transient", *STREET, "content.provider=nearest-vehicle", "cache.policy=c-cocach"],
    "wires": ["wired-tree", *BUSY, "wired.tree_depth=3", "content.catalog=40"],
    "graph": ["wired-tree", *BUSY, "wired.topology=fan.graphml", "content.catalog=40"],
}


# Values to try where a key's meaning suggests none that fit.
TRIED = {
    "mobility.area": [[0, -10, 300, 300]],
    "mobility.trace": ["other.csv"],
    "mobility.types": [["bus"]],
    "mobility.columns": ["id=2,time=1,x=4,y=3"],
    "mobility.begin": [2],
    "mobility.equipped": [0.8],
    "mobility.activity": ["activity.tcl"],
    "mobility.blocked_during": [[0, 1]],
    "rsu_sites.file": ["rsus.csv"],
    "rsu_sites.columns": ["x=2,y=1"],
    "workload.log": ["log.csv"],
    "workload.columns": ["content=3,time=1"],
    "cache.policy": ["none"],
    "cache.eviction": ["random"],
    "forwarding.strategy": ["flooding"],
    "radio.error_table": ["goubet"],
    "radio.buildings": ["hall.xml"],
    "cellular.policy": ["none"],
    "consistency.method": ["push", "none"],
    "cluster.keep_alive": [0.11],
    "cluster.table_size": [2],
    "node.position_error": [200],
    "wired.topology": ["line.graphml"],
    "wired.producers": [["1"]],
    "wired.consumers": [["7", "9", "10", "11", "12", "13", "14", "15"]],
}
CHANGING = ["content.versions=random", "cache.expiry=ignore"]
GRID = ["mobility.trace=none", "mobility.length=600", "mobility.blocks=2"]
CLUSTERS = ["content.provider=nearest-vehicle", "cache.policy=c-cocach", "duration=12"]
LIVELY = [*GRID, "mobility.vehicles=50", "workload.consumers=40", "workload.rate=10", "duration=30"]
MERGING = [*CLUSTERS, *LIVELY, "cache.policy=c-cocach-pop"]
# Keys that need another feature, by the settings that they are tried with on the base `road`.
CONTEXTS = [
    ([*GRID, "mobility.trips=60", "workload.consumers=1"], "mobility.trips mobility.trips_until"),
    (["workload.consumers=2"], "mobility.area"),
    (["mobility.trace=none", "mobility.vehicles=12"], "mobility.road"),
    ([*GRID, "mobility.vehicles=12", "mobility.blocked_at=[150,300]"], "mobility.blocked_during"),
    (["mobility.trace=typed.csv", "workload.consumers=2"], "mobility.types"),
    (["mobility.trace=two.tcl", "workload.consumers=2"], "mobility.activity"),
    (["rsu_sites.file=rsus.csv"], "rsu_sites.columns"),
    (["rsu_sites.count=1"], "rsu_sites.period"),
    ([], "workload.consumer_rate workload.births workload.log"),
    (["workload.births=2"], "workload.fade workload.volume_shape"),
    (["workload.log=log.csv"], "workload.columns workload.log_stretch"),
    (["workload.log=log.csv"], "workload.log_shift"),
    (["cache.expiry=ignore"], "workload.must_be_fresh"),
    (["workload.deadline=none", "radio.power_dbm=0"], "workload.timeout_max"),
    (CHANGING, "consistency.method"),
    ([*CHANGING, "consistency.method=push"], "consistency.push_memory"),
    ([*CHANGING, "consistency.method=poll"], "consistency.poll_period"),
    ([*CHANGING, "consistency.method=invalidate"], "consistency.report_period"),
    ([*CHANGING, "consistency.method=invalidate"], "consistency.report_window"),
    ([*CHANGING, "consistency.method=invalidate"], "consistency.report_hops"),
    (
        [*LIVELY, "forwarding.strategy=neighbour-table"],
        "neighbours.beacon_period neighbours.timeout",
    ),
    (["radio.model=winner-b1"], "radio.environment_height"),
    (["radio.buildings=hall.xml"], "radio.building_loss_db"),
    ([*CLUSTERS, "content.chunk_bytes=100"], "cluster.bytes.data"),
    ([*CLUSTERS, "cache.policy=cee"], "cluster.bytes.beacon"),
    ([*CLUSTERS, "mobility.trace=bends.csv"], "cluster.same_direction_deg"),
    (MERGING, "cluster.keep_alive cluster.break_horizon cluster.sync_entries cluster.table_size"),
    (MERGING, "cluster.bytes.sync_entry cluster.bytes.merge_ack"),
    ([*LIVELY, REGIONS, "regions.slot=1", "forwarding.strategy=regions"], "regions.radius"),
]
# These keys govern something rare, which a base of a few seconds may never meet. Each must still
# change a result somewhere.
RARE = """workload.timeout_backoff workload.timeout_max forwarding.hop_limit regions.radius
    radio.queue radio.queue_frames radio.queue_delay cluster.same_direction_deg cluster.keep_alive
    cluster.break_horizon cluster.sync_entries cluster.table_size cluster.bytes.data
    cluster.bytes.beacon cluster.bytes.sync_entry cluster.bytes.merge_ack""".split()
# On a road, the shuffle changes the bytes of names. On wires it must change nothing for a scheme
# that does not gain from a content's number, which is what it is there to show.
RARE.append("content.shuffle")


def defaults():
    """Each key of a section that is written once, with its value and its meaning."""
    for it in json.loads(subprocess.check_output([VNDN, "keys", "--json"])):
        section, *rest = it["key"].split(".")
        is_of_scheme = section in ("policy", "eviction", "strategy", "application")
        if not (is_of_scheme or "[" in section or "NAME" in rest):
            yield (
                it["key"],
                (it["example"] if it["default"] is None else it["default"], it["meaning"]),
            )


KEYS = dict(defaults())
# Only one value is built in. rust/testing/tests/road/own_schemes.rs gives it another.
del KEYS["cellular.strategy"]


def values_to_try(key):
    """The mildest come first."""
    value, comment = KEYS[key]
    if key in TRIED:
        return TRIED[key]
    if isinstance(value, bool):
        return [not value, value]
    if isinstance(value, str):
        return [*re.findall(r'"([^"]+)"', comment), value]
    if isinstance(value, list):
        return [json.loads(json.dumps(value), parse_int=it, parse_float=it) for it in SCALINGS]
    if value < 0:
        return [value + 10, value + 50, value - 20]
    scaled = [value * it for it in (2, 0.5, 0.1, 10, 0.01, 0.001)] if value else [0.5, 2, 20]
    return [*(max(round(it), 1) if isinstance(value, int) else it for it in scaled), 0]


SCALINGS = [lambda text, factor=it: float(text) * factor for it in (0.5, 4, 0.02)]


def run(base, *settings):
    scenario, *usual = BASES[base]
    command = [VNDN, "run", scenario, "--engine=fast", "--json", *sets(*usual, *settings)]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode in (0, 2) and "panicked" not in done.stderr, (settings, done.stderr)
    return done


def verdict(key, base, usual, context=()):
    """A choice among words is also refused if only the value that the base has is taken."""
    taken = 0
    for value in values_to_try(key):
        done = run(base, *context, f"{key}={json.dumps(value)}")
        if f"`{key}` has no effect" in done.stderr:
            assert done.stdout in ("", usual), f"{key} has an effect on {base}"
            return "says so"
        if done.returncode == 0 and done.stdout != usual:
            return "changes"
        taken += done.returncode == 0
    is_choice = isinstance(KEYS[key][0], str | bool) and len(values_to_try(key)) > 1
    return "silent" if taken > is_choice else "refused"


def write_files():
    rows = [
        f"{second},car{car},{60 * car + (9 + car % 3) * second * (-1) ** (car // 8)},{car % 2 * 5}"
        for second in range(0, 70, 2)
        for car in range(14)
    ]
    write("street.csv", "\n".join(["time,id,x,y", *rows, ""]))
    write("other.csv", "\n".join(["time,id,x,y", *(it for it in rows if "car3" not in it), ""]))
    typed = [f"{row},{'bus' if 'car1' in row else 'car'}" for row in rows]
    write("typed.csv", "\n".join(["time,id,x,y,type", *typed, ""]))
    bends = [
        f"{s},car{it},{60 * it + 9 * s},{it % 3 * s / 2}" for s in range(70) for it in range(14)
    ]
    write("bends.csv", "\n".join(["time,id,x,y", *bends, ""]))
    moves = (
        '$node_({0}) set X_ {0}0\n$node_({0}) set Y_ 0\n$ns_ at 0 "$node_({0}) setdest 900 0 9"\n'
    )
    write("two.tcl", moves.format(0) + moves.format(1))
    stays = '$ns_ at 0 "$g({0}) start"\n$ns_ at {1} "$g({0}) stop"\n'
    write("activity.tcl", stays.format(0, 2) + stays.format(1, 60))
    nodes = "".join(f'<node id="{it}"/>' for it in range(16))
    edges = "".join(f'<edge source="{min(it // 4, 2)}" target="{it}"/>' for it in range(1, 16))
    write("line.graphml", f"<graphml><graph>{nodes}{edges}</graph></graphml>")
    fan = edges.replace('source="2"', 'source="1"')
    write("fan.graphml", f"<graphml><graph>{nodes}{fan}</graph></graphml>")
    write("rsus.csv", "x,y\n20,90\n")
    log = [f"{it / 10},item{it % 3},other{it % 7}" for it in range(40)]
    write("log.csv", "\n".join(["time,content,tag", *log, ""]))
    shape = "200,-20 210,-20 210,40 200,40"
    write("hall.xml", f'<additional><poly id="a" type="building" shape="{shape}"/></additional>')


def test_each_key_changes_a_result_or_says_that_it_has_no_effect():
    write_files()
    effective = set()
    for base in BASES:
        usual = run(base).stdout
        assert usual, base
        verdicts = {key: verdict(key, base, usual) for key in KEYS}
        assert [key for key, it in verdicts.items() if it == "silent" and key not in RARE] == [], (
            base
        )
        effective |= {key for key, it in verdicts.items() if it == "changes"}
    for context, keys in CONTEXTS:
        usual = run("road", *context)
        assert usual.returncode == 0, usual.stderr
        effective |= {
            key for key in keys.split() if verdict(key, "road", usual.stdout, context) == "changes"
        }
    assert len(KEYS) > 150
    assert [key for key in KEYS if key not in effective] == []
