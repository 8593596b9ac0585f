"""The exact metrics of every preset and scheme.

They guard against change, and are no proof of being right. The traffic is that of SUMO 1.15, and
the engine ns3 is ns-3.37. After a change that is meant to move them, run this with VNDN_BLESS=1.
"""

import csv
import json
import os

from program import CHANGING, REGION, ROOT, SMALL, rows, sets, vndn

PINNED = ROOT / "tests/pinned.csv"
SHORT = ["duration=6", "warmup=1", "workload.start=0"]
ROAD = ["urban", *SMALL, *SHORT, "content.freshness=[1,5]", "cache.capacity=10", "workload.rate=15"]
WIRES = ["wired-tree", "duration=300", "warmup=50", "content.catalog=500", "cache.capacity=10"]
PLACES = [*ROAD, "content.provider=nearest-vehicle"]
PRESETS = {
    "city": ["mobility.vehicles=300", "workload.consumers=50", "duration=2", "warmup=0"],
    "incident": ["duration=150", "mobility.trips=60"],
    "wired-tree": ["duration=2000", "warmup=500"],
    "real-city": [*SHORT, "workload.rate=2"],
}
MIXED = {
    "groups": [*ROAD, "group.vehicles.share=0.5", "group.vehicles.policy=cee+lfu"],
    "sidelink": [*ROAD, "radio.technology=lte-v2x", "application.awareness=true"],
    "dcc": [*ROAD, "radio.dcc=adaptive", "radio.edca=true", "security.verify=0.002"],
    "shot-noise": ["wired-tree", "duration=300", "warmup=50", "workload.births=1"],
    "places": [*PLACES, "content.place_in_name=true", "node.position_error=5"],
    "clusters-produce": [*PLACES, "cache.policy=c-cocach"],
}
IN_NS3 = ["strategy v-ndn", "strategy adaptive", "strategy hybrid", "strategy regions"]
IN_NS3 += ["admission c-cocach", "consistency push", "mixed sidelink", "mixed dcc"]


def listed(command):
    return json.loads(vndn(command, "--json").stdout)


def base_for(scheme):
    """A scenario that has what the scheme needs."""
    needs = scheme["needs"] or ""
    if "wired topology" in needs and "road" not in needs:
        return WIRES
    return [*ROAD, REGION] if needs.startswith("RSUs in regions") else ROAD


def cases():
    for preset in sorted(ROOT.glob("ns3-scenarios/presets/*.toml")):
        yield f"preset {preset.stem}", [preset.stem, *PRESETS.get(preset.stem, SHORT)]
    for it in listed("policies"):
        choice = it["name"] if it["kind"] == "admission" else f"cee+{it['name']}"
        yield f"{it['kind']} {it['name']}", [*base_for(it), f"cache.policy={choice}"]
    for it in listed("strategies"):
        if not (it["needs"] or "").startswith("base stations"):
            yield f"strategy {it['name']}", [*base_for(it), f"forwarding.strategy={it['name']}"]
    for it in listed("consistency"):
        method = [f"consistency.method={it['name']}", "consistency.poll_period=2"]
        yield f"consistency {it['name']}", [*ROAD, *CHANGING, *method]
    for it in listed("applications"):
        if it["name"] not in ("fetch", "reroute"):
            chosen = [f"application.{it['name']}=true", "duration=12"]
            yield f"application {it['name']}", [*ROAD, *chosen]
    for name, case in MIXED.items():
        yield f"mixed {name}", case


def measure(engine, scenario, *settings):
    result = json.loads(
        vndn("run", scenario, "--engine", engine, "--json", *sets(*settings)).stdout
    )
    yield "", result["metrics"]
    for name, group in result.get("groups", {}).items():
        yield f", group {name}", group["metrics"]


def test_no_figure_has_moved():
    runs = [("fast", *it) for it in cases()]
    runs += [("ns3", name, case) for _, name, case in runs if name in IN_NS3]
    found = {
        f"{engine} {name}{part}": {key: json.dumps(it) for key, it in metrics.items()}
        for engine, name, case in runs
        for part, metrics in measure(engine, *case)
    }
    if os.environ.get("VNDN_BLESS"):
        with PINNED.open("w", newline="") as file:
            columns = ["case", *sorted({key for it in found.values() for key in it})]
            table = csv.DictWriter(file, columns, lineterminator="\n")
            table.writeheader()
            table.writerows({"case": case, **it} for case, it in found.items())
    pinned = {row.pop("case"): row for row in rows(PINNED.read_text())}
    assert sorted(found) == sorted(pinned)
    moved = [
        f"{case}: {metric} was {value}, and is {found[case].get(metric)}"
        for case, row in pinned.items()
        for metric, value in row.items()
        if found[case].get(metric, "") != value
    ]
    assert moved == []
