"""`mobility.live`: SUMO in step with the network."""

import json
import os
import re
import shutil
import signal
import statistics
import subprocess
import sys
import xml.etree.ElementTree as ElementTree
from collections import Counter
from pathlib import Path

import pytest
from checkout import NEEDS_NDNSIM
from program import (
    CASES,
    SMALL,
    children,
    mean,
    metrics,
    refusal,
    sets,
    start,
    vndn,
    wait_for,
    write,
)

LIVE = "mobility.live=true"
OF_TRIPS = {
    "travel_time_mean_s",
    "equipped_travel_time_mean_s",
    "time_loss_mean_s",
    "co2_mean_g",
    "trips_finished_ratio",
    "trips_due",
    "trips_finished",
    "trips_under_way",
    "trips_removed",
    "trips_never_entered",
}
OWN = ["mobility.trace=own.sumocfg", "workload.consumers=2", *SMALL[3:]]
ENGINES = ["fast", "ns3", pytest.param("ndnsim", marks=NEEDS_NDNSIM)]
SHORT_INCIDENT = [
    "duration=260",
    "mobility.length=600",
    "mobility.blocks=3",
    "mobility.trips=50",
    "mobility.trips_until=100",
    "mobility.blocked_at=[300,200]",
    "mobility.blocked_during=[0,200]",
]


@pytest.fixture(autouse=True)
def cases(own_folder):
    shutil.copytree(CASES / "sumo", ".", dirs_exist_ok=True)


def configuration(options="", routes="cars.rou.xml"):
    text = f'<configuration><n v="road.net.xml"/><r v="{routes}"/>{options}</configuration>'
    return write("own.sumocfg", text)


def assert_same(scenario, *settings, engine="fast"):
    """Any other position would change a frame's power, and soon every count."""
    [recorded], [live] = (metrics(scenario, *settings, *it, engine=engine) for it in ([], [LIVE]))
    assert recorded["frames_sent"] > 100 and live["travel_time_mean_s"] > 0
    assert {it for it in live if live[it] != recorded[it]} == OF_TRIPS


@pytest.mark.parametrize("engine", ENGINES)
def test_traffic_that_nobody_steers_is_the_recorded_one(engine):
    assert_same("urban", *SMALL, "duration=6", engine=engine)


@pytest.mark.parametrize(
    "scenario, settings",
    [
        ("highway", ["mobility.length=500", "mobility.vehicles=20"]),
        ("transient+real-city", ["mobility.begin=7.5", "mobility.equipped=0.5"]),
        (
            "road-reports",
            [
                "mobility.area=[200,200,700,700]",
                "group.vehicles={share=0.5,relays=false}",
                "application.awareness.share=0.2",
            ],
        ),
        ("urban", ["mobility.trips=30", "mobility.blocked_at=[375,500]", "workload.rate=2"]),
    ],
)
def test_so_it_is_where_vehicles_come_and_go(scenario, settings):
    assert_same(scenario, *settings, "duration=40")


@pytest.mark.parametrize(
    "options",
    [
        '<step-length v="0.1"/>',
        '<step-length v="0.02"/>',
        '<end v="20"/>',
        '<mesosim v="true"/>',
        '<device.rerouting.probability v="0.5"/><device.emissions.probability v="0.5"/>',
    ],
)
def test_and_for_a_users_configuration(options):
    configuration(options)
    assert_same("urban", *OWN, "duration=30")


@pytest.mark.parametrize("heights_m", [(0, 150, 20), (100, 100, 100)])
def test_and_on_roads_that_have_heights(heights_m):
    nodes = (f'<node id="{at}" x="{300 * at}" y="0" z="{z}"/>' for at, z in enumerate(heights_m))
    write("nodes.xml", f"<nodes>{''.join(nodes)}</nodes>")
    write(
        "edges.xml", '<edges><edge id="a" from="0" to="1"/><edge id="b" from="1" to="2"/></edges>'
    )
    command = "netconvert -n nodes.xml -e edges.xml -o road.net.xml -X never"
    subprocess.run(command.split(), check=True, capture_output=True)
    flow = '<flow id="car" begin="0" end="60" period="4"><route edges="a b"/></flow>'
    configuration(routes=write("hill.xml", f"<routes>{flow}</routes>"))
    assert_same("urban", *OWN, "duration=60")


def test_a_seed_gives_the_same_bytes():
    command = ["run", "incident", "--engine=fast", "--json", *sets(*SHORT_INCIDENT)]
    first, second = (vndn(*command).stdout for _ in range(2))
    assert first == second and json.loads(first)["metrics"]["reroute.detours"] > 0


def test_the_figures_of_the_trips_are_those_of_plain_sumo():
    """These drivers have no chance in them, so SUMO's seed does not matter."""
    cars = re.sub(r"<vType[^>]*>", "", Path("cars.rou.xml").read_text())
    steady = '<routes><vType id="DEFAULT_VEHTYPE" sigma="0" speedDev="0"/>'
    write("steady.xml", re.sub(r"<routes[^>]*>", steady, re.sub(r' type="\w+"', "", cars)))
    outputs = ["--tripinfo-output=trips.xml", "--device.emissions.probability=1"]
    command = ["sumo", "-c", configuration(routes="steady.xml"), "-X", "never", *outputs]
    subprocess.run(command, check=True, capture_output=True)
    trips = ElementTree.parse("trips.xml").findall("tripinfo")
    [found] = metrics("urban", *OWN, LIVE, "duration=300")

    def of_sumo(*names):
        return statistics.mean(sum(float(it.get(name)) for name in names) for it in trips)

    assert found["trips_finished_ratio"] == 1
    assert found["travel_time_mean_s"] == pytest.approx(of_sumo("duration", "departDelay"))
    assert found["time_loss_mean_s"] == pytest.approx(of_sumo("timeLoss", "departDelay"))
    grams = statistics.mean(float(it[0].get("CO2_abs")) / 1000 for it in trips)
    assert found["co2_mean_g"] == pytest.approx(grams)


def test_trips_count_only_as_long_as_sumo_runs():
    configuration('<end v="20"/>')
    command = ["run", "urban", "--engine=fast", "--json"]
    short, long = (vndn(*command, *sets(*OWN, LIVE, f"duration={it}")) for it in (20, 200))
    times = [json.loads(it.stdout)["metrics"]["travel_time_mean_s"] for it in (short, long)]
    assert times[0] == times[1] and "SUMO has ended after 20 s" in long.stderr


def test_a_parked_car_is_no_jam_and_a_vehicle_that_waits_to_enter_has_its_radio():
    [edge] = re.findall(r'<edge id="([^:]\S*)"', Path("road.net.xml").read_text())[:1]
    route = f'<route edges="{edge}"/>'
    stop = f'<stop lane="{edge}_0" endPos="50" until="99" parking="true"/>'
    parked = f'<vehicle id="parked" depart="0">{route}{stop}</vehicle>'
    flow = f'<flow id="car" begin="0" end="60" period="0.5">{route}</flow>'
    write("busy.xml", f"<routes>{parked}{flow}</routes>")
    configuration(routes="busy.xml")
    [found] = metrics("urban", *OWN, LIVE, "duration=60", "application.reroute=true")
    assert found["reroute.jams_met"] == 0
    assert found["equipped_travel_time_mean_s"] == found["travel_time_mean_s"]


def test_vehicles_that_wander_take_detours_and_stay_on_the_road():
    settings = sets("mobility.trips=none", "mobility.trips_until=none", "duration=200")
    done = vndn("run", "incident", "--engine=fast", "--json", *settings)
    found = json.loads(done.stdout)["metrics"]
    assert found["reroute.detours"] > 0 and found["trips_under_way"] == found["trips_due"]
    assert "set `mobility.trips`" in done.stderr


def test_reports_shorten_the_trips():
    off, on = (
        [it["travel_time_mean_s"] for it in metrics("incident", *settings, runs=4)]
        for settings in (["radio.power_dbm=-30"], [])
    )
    gains = [a - b for a, b in zip(off, on, strict=True)]
    # 3.18 is Student's t for 95% and four seeds.
    assert statistics.mean(gains) > 3.18 * statistics.stdev(gains) / 2


def test_a_vehicle_that_hears_nothing_knows_nothing_of_the_incident():
    deaf, plain = (
        metrics("incident", *SHORT_INCIDENT, it)[0]
        for it in ("radio.power_dbm=-30", "application.reroute=false")
    )
    assert [deaf[it] for it in OF_TRIPS] == [plain[it] for it in OF_TRIPS]


@pytest.mark.parametrize("engine", ENGINES[1:])
def test_the_engines_agree_on_an_incident(engine):
    ours, fast = (metrics("incident", *SHORT_INCIDENT, engine=it) for it in (engine, "fast"))
    plain = metrics("incident", *SHORT_INCIDENT, "application.reroute=false")
    for metric in ("travel_time_mean_s", "frames_sent"):
        assert mean(ours, metric) == pytest.approx(mean(fast, metric), rel=0.1)
    assert mean(ours, "travel_time_mean_s") < mean(plain, "travel_time_mean_s")


def adlershof():
    """Berlin-Adlershof from OpenStreetMap, as SUMO has it, with its busiest street blocked."""
    tools = Path(os.environ.get("SUMO_HOME", "/usr/share/sumo")) / "tools"
    network = tools / "game/DRT/osm.net.xml"
    trips = f"-n {network} -r routes.xml -e 400 -p 2 --seed 1 --min-distance 600 --validate"
    command = [sys.executable, tools / "randomTrips.py", *trips.split(), "--fringe-factor=5"]
    environment = {**os.environ, "SUMO_HOME": str(tools.parent)}
    subprocess.run(command, check=True, capture_output=True, env=environment)
    routes = [it.get("edges").split() for it in ElementTree.parse("routes.xml").iter("route")]
    edges = {it.get("id"): it for it in ElementTree.parse(network).iter("edge")}
    use = Counter(it for route in routes for it in route[3:-3])
    edge = next(it for it, _ in use.most_common() if float(edges[it][0].get("length")) > 100)
    broken = "".join(
        f'<vehicle id="{lane.get("id")}" depart="30" departLane="{lane.get("index")}" '
        'departPos="60">'
        f'<route edges="{edge}"/><stop lane="{lane.get("id")}" endPos="60" until="330"/></vehicle>'
        for lane in edges[edge].iter("lane")
        if "passenger" in lane.get("allow", "passenger")
        and "passenger" not in lane.get("disallow", "")
    )
    write("broken.xml", f"<routes>{broken}</routes>")
    options = f'<n v="{network}"/><r v="routes.xml,broken.xml"/><time-to-teleport v="600"/>'
    return write("map.sumocfg", f"<configuration>{options}</configuration>")


def test_rerouting_on_a_real_map():
    settings = [f"mobility.trace={adlershof()}"]
    [off], [on] = (metrics("incident", *settings, *it) for it in (["radio.power_dbm=-30"], []))
    assert on["reroute.detours"] > 10 and on["trips_finished_ratio"] == 1
    assert on["travel_time_mean_s"] < off["travel_time_mean_s"]


def running():
    """A long live run, and its SUMO."""
    settings = sets(*SMALL, LIVE, "duration=3000", "workload.rate=50")
    process = start("run", "urban", "--engine=fast", "--out=out", *settings)

    def sumo():
        for child in children(process):
            if b"live.py" in Path(f"/proc/{child}/cmdline").read_bytes():
                return "libsumo" in Path(f"/proc/{child}/maps").read_text() and child

    def sumo_if_there():
        try:
            return sumo()
        except OSError:
            return None

    return process, wait_for(sumo_if_there)


def test_when_sumo_dies_the_run_ends_and_stores_nothing():
    process, sumo = running()
    os.kill(sumo, signal.SIGKILL)
    _, errors = process.communicate()
    assert process.returncode == 1 and "SUMO's `libsumo` failed (signal: 9" in errors
    assert all("metrics" not in it.read_text() for it in Path("out").rglob("*.json*"))


def test_when_we_die_sumo_ends_and_it_never_had_a_socket():
    process, sumo = running()
    assert not any("socket" in os.readlink(it) for it in Path(f"/proc/{sumo}/fd").glob("[0-2]"))
    assert b"remote-port" not in Path(f"/proc/{sumo}/cmdline").read_bytes()
    process.kill()
    process.communicate()

    def has_ended():
        status = Path(f"/proc/{sumo}/status")
        return not status.exists() or "zombie" in status.read_text()

    wait_for(has_ended)


@pytest.mark.parametrize(
    "scenario, settings, words",
    [
        ("urban", ["application.reroute=true"], "on a road with `mobility.live`"),
        ("incident", ["mobility.live=false"], "on a road with `mobility.live`"),
        ("urban", [LIVE, "mobility.trace=cars.csv"], "a recorded trace cannot be live"),
        ("urban", [LIVE, "cache.eviction=belady"], "nobody knows under `mobility.live`"),
        ("highway", ["mobility.trips=30"], "needs the grid"),
        ("incident", ["mobility.blocked_at=[5000,0]"], "must lie between 0 and 1000"),
        ("incident", ["mobility.vehicles=30"], "has no effect beside `mobility.trips`"),
        ("wired-tree", [LIVE], "on a wired topology"),
    ],
)
def test_what_cannot_be_live_is_refused(scenario, settings, words):
    write("cars.csv", "time,id,x,y\n0,a,0,0\n1,a,5,0\n")
    assert words in refusal("run", scenario, "--engine=fast", *sets(*settings))
