"""Policies in Python, through the program."""

import json
import os
import re
import shutil
import signal
import sys
from pathlib import Path

import program
import pytest
from checkout import NEEDS_NDNSIM
from program import SMALL, children, refusal, sets, start, vndn, wait_for, write

TWINS = Path(__file__).with_name("twins.py")
ROAD = sets(*SMALL, "duration=6")
WIRES = ["wired-tree", *sets("duration=200", "warmup=0", "content.catalog=300")]
ENGINES = ["fast", "ns3", pytest.param("ndnsim", marks=NEEDS_NDNSIM)]
HALF = "import vndn\nclass P(vndn.Admission):\n    def on_data(self, data):\n        return 0.5\n"


@pytest.fixture(params=["from cargo", "from pip"])
def each_program(request, monkeypatch):
    if request.param == "from pip":
        monkeypatch.setattr(program, "VNDN", str(Path(sys.executable).with_name("vndn")))
        monkeypatch.delenv("VNDN_PYTHON")


def results(*arguments, **options):
    lines = vndn("run", *arguments, "--json", **options).stdout.splitlines()
    return [json.loads(line) for line in lines]


def measured(*arguments):
    return [it["metrics"] for it in results(*arguments)]


def policy(body, name="p.py"):
    return write(name, f"import vndn\n{body}") + ":P"


def stored(folder="out"):
    return {it.name for it in Path(folder, "runs").iterdir()}


@pytest.mark.parametrize("engine", ENGINES)
def test_twins_give_the_results_of_the_rust_schemes(engine, each_program):
    both = f"fdc,{TWINS}:Fdc+{TWINS}:Lru,cea,{TWINS}:Cea"
    busy = [*ROAD, *sets("cache.capacity=6", "workload.rate=15")]
    fdc, twin, cea, other = results("urban", "--engine", engine, "--policy", both, *busy)
    assert twin["policy"] == "twins.py:Fdc+twins.py:Lru"
    assert fdc["metrics"]["replacements"] > 100
    assert fdc["metrics"] == twin["metrics"] != cea["metrics"] == other["metrics"]


def test_a_field_of_its_own_travels():
    lcd, twin, cee = measured(*WIRES, "--policy", f"lcd,{TWINS}:Lcd,cee")
    assert lcd == twin != cee


def test_settings_reach_a_class_however_it_declares_them():
    bodies = [
        "class P(vndn.Admission):\n    share = 0.9",
        "from dataclasses import *\n@dataclass\nclass P(vndn.Admission):\n    share: float = 1",
        "class P(vndn.Admission):\n    def __init__(self, site, share=0.9): self.share = share",
    ]
    hook = "\n    def on_data(self, data): return self.share"
    names = [policy(it + hook, f"p{index}.py") for index, it in enumerate(bodies)]
    shares = sets("python.P.share=0.2", "policy.random.probability=0.2")
    first, *others = measured(*WIRES, "--policy", ",".join(["random", *names]), *shares)
    assert others == [first] * 3


def test_paths_are_those_of_the_scenario_and_may_name_groups():
    Path("My Study+").mkdir()
    shutil.copy(TWINS, "My Study+/Twins.py")
    scenario = """preset = "urban"
    [group.vehicles]
    share = 0.5
    policy = "{}"
    [cache]
    policy = "{}"
    """
    write("My Study+/ours.toml", scenario.format("Twins.py:Cea+Twins.py:Lru", "Twins.py:Fdc"))
    write("theirs.toml", scenario.format("cea", "fdc"))
    options = ["--engine", "fast", *ROAD]
    assert measured("My Study+/ours.toml", *options) == measured("theirs.toml", *options)


def test_replay_takes_classes(each_program):
    write("log.txt", "".join(f"{it * it % 23 % (it % 7 + 3)}\n" for it in range(500)))
    both = f"cee,cee+{TWINS}:Lru"
    lines = vndn("replay", "log.txt", "--capacity=4", "--json", "--policy", both).stdout
    ours, twin = (json.loads(it)["hits"] for it in lines.splitlines())
    assert 0 < ours == twin < 490


@pytest.mark.parametrize("engine", ENGINES)
def test_timers_messages_and_neighbours(engine):
    name = policy("""
class P(vndn.Admission):
    needs = ("neighbours",)
    def __init__(self):
        self.at, self.held = 2 + self.site.id / 100, set()
    def on_data(self, data):
        self.held.add(data.name)
        return 1
    def due(self):
        return self.at
    def on_timer(self, wakeup):
        print("wakes", self.site.id, round(wakeup.now - self.at, 9), len(wakeup.neighbours))
        self.at = None
        wakeup.send(130, bytes([self.site.id]))
    def on_message(self, now, message, envelope):
        print("hears", message.kind, message.value[0] - envelope.sender, envelope.addressee)
""")
    said = vndn("run", "urban", "--engine", engine, "--policy", name, *ROAD).stderr.splitlines()
    wakeups = [it.split() for it in said if it.startswith("wakes")]
    assert len({it[1] for it in wakeups}) == len(wakeups) == 21
    assert {abs(float(it[2])) for it in wakeups} == {0}
    assert sum(int(it[3]) for it in wakeups) > 21
    assert {it for it in said if it.startswith("hears")} == {"hears 130 0 None"}


def test_a_policy_can_drop_copies_and_refuse_room():
    dropping = policy("""
class P(vndn.Admission):
    name = None
    def on_data(self, data):
        self.name = data.name
        return 1
    def due(self):
        return self.name and 0
    def on_timer(self, wakeup):
        wakeup.evict(self.name)
        self.name = None
class Never(vndn.Eviction):
    after_insert = before_remove = print
    def make_room(self, data, is_full):
        return vndn.Room.REFUSE
""")
    runs = measured(*WIRES, "--policy", f"cee,{dropping},cee+p.py:Never")
    assert [it["hit_ratio"] > 0 for it in runs] == [True, False, False]


@pytest.mark.parametrize("place", ["SHARE = draw()", "SHARE = 1"])
def test_chance_repeats_for_a_seed_whatever_the_jobs(place):
    name = policy(f"""import random
def draw():
    import numpy
    return (random.random() + numpy.random.rand() + hash("a") % 9 / 8) / 3
{place}
class P(vndn.Admission):
    def on_data(self, data):
        return self.site.rng.random() * SHARE * draw()
""")
    command = [*WIRES, "--policy", name, "--runs", 3]
    assert measured(*command, "--jobs", 1) == measured(*command, "--jobs", 3)


@pytest.mark.parametrize("engine", ENGINES)
def test_an_exception_fails_its_run_alone(engine):
    name = policy("""
class P(vndn.Admission):
    def on_data(self, data):
        return self.weigh(data)
    def weigh(self, data):
        return 1 / (data.now < 2)
""")
    options = ["--engine", engine, "--policy", f"{name},cee", "--out=out", "--log", "--json"]
    done = vndn("run", "urban", *options, *ROAD, code=1)
    for part in ["Traceback", 'p.py", line 7, in weigh', "1 / (data.now < 2)", "ZeroDivisionError"]:
        assert part in done.stderr
    assert "1 of 2 runs failed" in done.stderr
    assert json.loads(done.stdout)["policy"] == "cee"
    assert len(stored()) == len(list(Path("out/logs").iterdir())) == 1


@pytest.mark.parametrize(
    "hook, message",
    [
        ("def on_data(self, data): pass", "`on_data` returned None; it must return a probability"),
        ("def on_data(self, data): return 1.5", "returned 1.5"),
        ("def on_data(self, data): return float('nan')", "returned nan"),
        ("def on_data(self, data): return getattr(data, 'hops', 1)", 'add "hops" to'),
        ("def on_data(self, data): raise SystemExit(0)", "SystemExit"),
        ("def on_data(self, data): import os; os._exit(0)", "failed"),
        ("def __init__(self): 1 / 0\n    on_data = id", "ZeroDivisionError"),
        ("def on_data(self, data): return len(open('late.txt').read())", "late.txt would go unno"),
        ("on_data = bool\n    def __init__(self): self.needs = ['hops']", "too late"),
        ("on_data = bool\n    def due(self): return 0", "`due` must return a later time"),
        ("on_data = bool\n    def before_send_data(self, it): it.set(5, b'')", "from 128"),
        ("on_data = bool\n    def before_send_data(self, it): it.set(128, bytes(54))", "55 bytes"),
    ],
)
def test_a_broken_contract_fails_the_run(hook, message):
    write("late.txt", "1")
    name = policy(f"class P(vndn.Admission):\n    {hook}")
    assert message in vndn("run", *WIRES, "--policy", name, code=1).stderr


def test_a_victim_must_hold_a_chunk():
    hooks = "after_insert = before_remove = slice\n    def victim(self, now): return 999"
    name = policy(f"class P(vndn.Eviction):\n    {hooks}")
    assert "slot 999" in vndn("run", *WIRES, "--policy", f"cee+{name}", code=1).stderr


@pytest.mark.parametrize(
    "source, arguments, message",
    [
        (HALF, ["p.py"], "name the class too, as in p.py:Mine"),
        (HALF, ["q.py:P"], "q.py: cannot read it"),
        (HALF, ["p.py:Q"], "has no class `Q`; there is P"),
        (HALF, ["cee+p.py:P"], "is an admission policy"),
        (HALF, [f"{TWINS}:Lru"], "as in cee+twins.py:Lru"),
        (HALF + "    slope = 1", ["p.py:P", "--set=python.p.slop=1"], "did you mean `slope`?"),
        (HALF + "    slope = 1", ["p.py:P", "--set=python.p.slope=a"], "takes a value like 1"),
        (HALF + "    needs = ('hops')", ["p.py:P"], "needs = ('hops',)"),
        (HALF + "    needs = ['hop']", ["p.py:P"], "did you mean `hops`?"),
        (HALF + "    needs = ['future']", ["p.py:P"], "unknown need"),
        (HALF + "    needs = ['neighbours']", ["p.py:P"], "needs a radio"),
        (HALF + "    eviction = 'lur'", ["p.py:P"], "did you mean `lru`?"),
        (HALF + "    files = ['w.npz']", ["p.py:P"], "w.npz, which is not there"),
        (HALF + "    def on_intrest(self, it): ...", ["p.py:P"], "did you mean `on_interest`?"),
        (HALF.replace("on_data", "choose"), ["p.py:P"], "lacks the method `on_data`"),
        (HALF.replace("(vndn.Admission)", ""), ["p.py:P"], "must derive from vndn.Admission"),
        (HALF.replace("Admission", "Admission, vndn.Eviction"), ["p.py:P"], "two kinds"),
        (HALF.replace("Admission", "Agent"), ["p.py:P"], "override only `act`"),
        (HALF + "def (", ["p.py:P"], 'p.py", line 5'),
        (HALF + "import no_such_module", ["p.py:P"], "No module named 'no_such_module'"),
        (HALF + "vndn.run('urban', 'p.py:P')", ["p.py:P"], "if __name__ == '__main__'"),
    ],
)
def test_a_class_that_cannot_run_is_refused_before_any_run(source, arguments, message):
    write("p.py", source)
    assert message in refusal("run", *WIRES, "--out=out", "--policy", *arguments)
    assert not Path("out").exists()


@pytest.mark.parametrize("python, message", [("/no/python", "cannot run"), ("bare", "lacks the")])
def test_without_the_package_only_classes_are_refused(python, message, monkeypatch):
    write("bare", f'#!/bin/sh\nexec {sys.executable} -S "$@"')
    os.chmod("bare", 0o755)
    monkeypatch.setenv("VNDN_PYTHON", os.path.abspath(python))
    said = refusal("run", *WIRES, "--policy", f"{TWINS}:Fdc")
    assert message in said and "pip install" in said
    vndn("run", *WIRES)


def test_a_setting_that_init_undoes_fails_the_run():
    name = policy("""
class P(vndn.Admission):
    share, on_data = 1, bool
    def __init__(self): self.share = 1
""")
    done = vndn("run", *WIRES, "--policy", name, "--set=python.p.share=0", code=1)
    assert "puts `share` back to 1" in done.stderr


def test_a_file_of_one_node_must_be_named_even_if_errors_are_caught():
    write("3.txt", "1")
    name = policy("""
class P(vndn.Admission):
    on_data = bool
    def __init__(self):
        try: open(f"{self.site.id}.txt")
        except: pass
""")
    assert "3.txt would go unnoticed" in vndn("run", *WIRES, "--policy", name, code=1).stderr


def test_planning_leaves_a_policys_log_as_it_is():
    Path("c++").mkdir()
    source = "LOG = open('log', 'w', 1)\nclass P(vndn.Admission):\n    def on_data(self, data):"
    name = policy(source + " return LOG.write('a\\n') / 2", "c++/p.py")
    for _ in range(2):
        vndn("sweep", *WIRES, f'--vary=cache.policy=["{name}"]', "--out=out")
        assert Path("log").read_text().count("a") > 100


@pytest.mark.parametrize("changed", ["p.py", "helper.py", "weight.txt", "later/factor.txt"])
def test_a_changed_file_is_not_taken_for_a_stored_result(changed):
    Path("later").mkdir()
    (
        write("helper.py", "SHARE = 0.9\n"),
        write("weight.txt", "0.9"),
        write("later/factor.txt", "0.9"),
    )
    name = policy("""import helper
class P(vndn.Admission):
    files = ["later"]
    def __init__(self):
        self.weight = float(open("weight.txt", "r+").read())
    def on_data(self, data):
        return 0.9 * helper.SHARE * self.weight * float(open("later/factor.txt").read())
""")
    sweep = ["sweep", *WIRES, f'--vary=cache.policy=["cee", "{name}"]', "--out=out"]
    vndn(*sweep)
    before = Path("out/results.csv").read_text()
    assert "2 of 2 runs are done" in vndn(*sweep).stderr
    write(changed, Path(changed).read_text().replace("0.9", "0.1"))
    assert "1 of 2 runs are done" in vndn(*sweep).stderr
    assert Path("out/results.csv").read_text() != before


def test_a_file_that_changes_between_runs_fails_the_later_ones():
    name = policy("""
class P(vndn.Admission):
    def on_data(self, data):
        open(__file__, "a").write("#")
        return 1
""")
    done = vndn("run", *WIRES, "--policy", name, "--runs=2", "--jobs=1", "--out=out", code=1)
    assert "p.py changed after the runs were planned" in done.stderr
    assert len(stored()) == 1


@pytest.mark.parametrize("engine", ["fast", "ns3"])
def test_it_opens_no_port_and_leaves_no_process(engine):
    name = policy("""import os, time
class P(vndn.Admission):
    def on_data(self, data):
        with open("pid", "w") as file:
            file.write(str(os.getpid()))
        time.sleep(600)
""")
    process = start("run", "urban", "--engine", engine, "--policy", name, *ROAD)
    host = int(wait_for(lambda: Path("pid").exists() and Path("pid").read_text()))
    tables = [Path(f"/proc/net/{it}") for it in ("tcp", "tcp6", "udp", "udp6")]
    lines = [line for it in tables if it.exists() for line in it.read_text().splitlines()[1:]]
    ports = {f"socket:[{line.split()[9]}]" for line in lines}
    [worker] = children(process)
    for pid in (process.pid, worker, host):
        assert not ports & {os.readlink(it) for it in Path(f"/proc/{pid}/fd").iterdir()}
    os.kill(worker, signal.SIGTERM)
    assert process.wait(60) == 1

    def has_ended():
        try:
            return Path(f"/proc/{host}/stat").read_text().rsplit(")")[-1].split()[0] == "Z"
        except OSError:
            return True

    wait_for(has_ended, 10)


SHARING = """TOTAL, WEIGHTS = [], [0.5]
class P(vndn.Admission):
    count, calls, table = {}, 0, {1: 0.5}
    %s
    def __init__(self):
        self.own = {}
    def on_data(self, data, seen={}):
        %s
        return WEIGHTS[0] * self.table[1]
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_state_that_all_nodes_share_gets_a_warning_in_the_report(engine):
    shares = "self.count[1] = seen[1] = 1; P.calls += 1; TOTAL.append(1); self.own[1] = 1"
    done = vndn(
        "run",
        "urban",
        "--engine",
        engine,
        "--out=out",
        *ROAD,
        "--policy",
        policy(SHARING % ("", shares)),
    )
    for text in (done.stderr, Path("out/report.html").read_text()):
        assert re.findall(r"have shared `(\w+)`", text) == ["TOTAL", "calls", "count", "seen"]


@pytest.mark.parametrize(
    "body", [("", "self.own[1] = self.calls = 1"), ('shares = ("count",)', "self.count[1] = 1")]
)
def test_tables_that_are_only_read_or_are_meant_to_be_shared_get_none(body):
    assert vndn("run", *WIRES, "--policy", policy(SHARING % body)).stderr == ""


COUNTING = """
class P(vndn.Admission):
    needs = ["true_popularity"]
    metrics = {"arrivals": "sum", "on_station_ratio": "mean", "weight": "mean"}
    def on_data(self, data):
        self.site.record("arrivals", 1)
        self.site.record("on_station_ratio", self.site.role == "base_station")
        self.site.record("weight", data.true_popularity)
        return 1.0
class E(vndn.Eviction):
    metrics = {"victims": "sum"}
    def after_insert(self, slot, data): self.newest = slot
    def before_remove(self, slot): pass
    def victim(self, now):
        self.site.record("victims", 1)
        return self.newest
"""


def own(result, name):
    [value] = (value for key, value in result["metrics"].items() if key.endswith(f".{name}"))
    return value


def test_policies_record_metrics_and_are_marked_for_reading_the_truth():
    [result] = results(*WIRES, "--policy", f"{policy(COUNTING)}+p.py:E")
    assert own(result, "victims") == result["metrics"]["replacements"] > 0
    assert own(result, "arrivals") > own(result, "victims")
    assert own(result, "weight") > 0
    assert len(result["reads_truth"]) == 1


def test_a_policy_runs_on_a_base_station():
    cells = ["forwarding.strategy=hybrid", "cellular.replaces_rsu=true"]
    settings = sets(*cells, f"cellular.policy={policy(COUNTING)}")
    [result] = results("urban", "--engine=fast", *ROAD, *settings)
    assert own(result, "on_station_ratio") == 1
