"""Applications in Python, in every engine and in a user's ndnSIM scenario."""

from pathlib import Path

import pytest
import vndn as package
from checkout import NEEDS_NDNSIM, compiled
from program import CHANGING, REGION, SMALL, example, mean, metrics, refusal, sets, vndn, write

ECHO = f"{Path(__file__).with_name('echo.py')}:Echo"
LATE = ECHO.replace(":Echo", ":Late")
ROAD = [*SMALL, "duration=8", f"application.echo.class={ECHO}"]
BESIDE = [
    ["cache.policy=cee"],
    ["cache.policy=cea", f"application.late.class={LATE}", "application.awareness.period=0.5"],
    ["forwarding.strategy=adaptive", "cache.expiry=carried"],
    ["forwarding.strategy=neighbour-table", "cache.policy=cee+class-density"],
    ["workload.must_be_fresh=true", "cache.expiry=ignore", "content.freshness=1"],
    ["consistency.method=poll", "consistency.poll_period=2", *CHANGING],
    [REGION],
]


@pytest.mark.parametrize("settings", BESIDE, ids=lambda it: it[0])
@pytest.mark.parametrize("engine", ["ns3", pytest.param("ndnsim", marks=NEEDS_NDNSIM)])
def test_payloads_arrive_whole_and_the_engines_agree(engine, settings):
    ours, fast = (metrics("urban", *ROAD, *settings, engine=it) for it in (engine, "fast"))
    assert mean(ours, "echo.wrong") == mean(fast, "echo.wrong") == 0
    assert mean(ours, "echo.asked") == mean(fast, "echo.asked") >= 150
    assert mean(ours, "echo.right") == pytest.approx(mean(fast, "echo.right"), rel=0.15)
    assert mean(ours, "echo.right") > 60
    if "late.right" in ours[0]:
        assert (
            mean(ours, "late.right") > 60
            and mean(ours, "late.delay_s") > mean(ours, "echo.delay_s") + 0.1
        )


def test_on_wires_the_delay_is_the_round_trip_and_the_producers_own():
    tree = [
        "wired.tree_depth=1",
        "wired.tree_branching=1",
        "duration=50",
        "warmup=0",
        "cache.policy=none",
    ]
    [found] = metrics(
        "wired-tree",
        *tree,
        f"application.echo.class={ECHO}",
        "application.echo.period=5",
        "workload.rate=0",
    )
    # The consumer is 2 + 34 ms from the producer, and the router 34 ms.
    assert found["echo.right"] == 20 and found["echo.delay_s"] == pytest.approx((0.072 + 0.068) / 2)


def test_a_class_of_a_notebook_counts_into_a_frame():
    class Count(package.Application):
        metrics = {"nodes": "sum", "end_s": "mean"}
        nodes = "rsus"

        def on_end(self, host):
            host.record("nodes")
            host.record("end_s", host.now)

    settings = dict(it.split("=") for it in SMALL)
    settings = {key: int(value) for key, value in settings.items()}
    settings |= {"duration": 2, "application.count.class": Count}
    frame = package.run("urban", engine="fast", settings=settings)
    assert (frame["count.nodes"][0], frame["count.end_s"][0]) == (1, 2)


@pytest.mark.parametrize(
    "body, code, words",
    [
        ("metrics = ['a']", 2, "write metrics ="),
        ("metrics = {'A b': 'sum'}", 2, "needs a name of its own"),
        ("nodes = 'cars'", 2, "unknown nodes `cars`"),
        ("def on_entr(self, host): pass", 2, "did you mean `on_enter`"),
        ("def on_enter(self, host): host.record('a')", 1, "add that to its metrics"),
        ("def on_enter(self, host): host.wake_at(-1)", 1, "no time in seconds"),
        ("def on_enter(self, host): host.send(bytes(2001))", 1, "holds 2000 bytes"),
        ("def on_enter(self, host): host.ask(host.name(1))", 1, "`waits_for` denies it"),
        ("def on_enter(self, host): 1 / 0", 1, "ZeroDivisionError"),
        ("def waits_for(self, name): return None", 1, "must return True or False"),
    ],
)
def test_a_mistake_names_the_fix(body, code, words):
    write("a.py", f"import vndn\nclass A(vndn.Application):\n    {body}\n")
    settings = sets(*SMALL, "duration=3", "application.a.class=a.py:A")
    assert words in vndn("run", "urban", "--engine=fast", *settings, code=code).stderr


def test_a_vehicle_that_does_not_serve_a_name_never_answers_it():
    write("parking.py", example("write-an-application.md", "python"))
    settings = [
        "duration=12",
        "warmup=0",
        "workload.start=0",
        "workload.rate=0",
        "cache.policy=cee",
    ]
    [found] = metrics("cluster-100", *settings, "application.parking.class=parking.py:Parking")
    assert found["parking.answered"] == 0 < found["parking.asked"]


def test_data_that_no_node_would_forward_is_refused():
    write("parking.py", example("write-an-application.md", "python"))
    settings = ["application.parking.class=parking.py:Parking", "application.parking.freshness=0"]
    command = ["run", "urban", "--engine=fast", *sets(*SMALL, "duration=10", *settings)]
    assert "stale at once" in vndn(*command, code=1).stderr
    vndn(*command, "--set=cache.expiry=period")


def test_a_class_in_the_wrong_place_is_refused():
    assert "application.NAME.class" in refusal("run", "urban", f"--policy={ECHO}")
    assert "another name" in refusal("run", "urban", *sets(f"application.awareness.class={ECHO}"))
    assert "did you mean `period`" in refusal(
        "run", "urban", *sets(*ROAD, "application.echo.perod=1")
    )


@NEEDS_NDNSIM
class TestInAUsersScenario:
    @pytest.fixture(scope="class")
    def play(self, tmp_path_factory):
        return compiled("applications.cc", tmp_path_factory.mktemp("applications"))

    @pytest.mark.parametrize(
        "options",
        [
            {},
            {"policy": "cee"},
            {"faces": "ss"},
            {"faces": "vs"},
            {"faces": "svv"},
            {"strategy": "adaptive"},
            {"strategy": "flooding"},
            {"python": LATE},
        ],
        ids=str,
    )
    def test_it_runs_beside_stock_applications(self, play, options):
        counts = play("ask", **{"name": "echo", "python": ECHO, **options})
        assert counts["echo.right"] >= counts["echo.asked"] - 1 >= 10
        assert (counts["echo.wrong"], counts["delivered"]) == (0, 1)

    @pytest.mark.parametrize("python", [ECHO, LATE], ids=["at once", "late"])
    def test_it_runs_on_wires_with_no_other_helper(self, play, python):
        counts = play("wires", name="echo", python=python)
        assert counts["echo.right"] >= counts["echo.asked"] - 1 >= 10

    def test_it_talks_to_stock_applications(self, play):
        assert play("stock-producer", name="echo", python=ECHO)["echo.bytes"] == 123
        assert play("stock-consumer", name="echo", python=ECHO)["bytes"] == 3 + 770

    def test_fetch_downloads_and_produces(self, play):
        counts = play("fetch")
        assert [counts[it] for it in ["requests", "completion_ratio", "chunks_delivered"]] == [
            3,
            1,
            12,
        ]
        assert counts["bytes"] == 300

    def test_awareness_knows_the_nodes_in_range(self, play):
        counts = play("awareness")
        assert counts["awareness.age_mean_s"] == pytest.approx(0.05, abs=0.002)
        assert counts["awareness.neighbours_mean"] == pytest.approx(4 / 3, abs=0.03)

    def test_a_mistake_names_the_fix(self, play):
        assert "already" in play("twice", fails=True)["said"]
        assert "needs a radio" in play("awareness", faces="ss", fails=True)["said"]
        assert "`vndn applications`" in play("ask", name="parkin", fails=True)["said"]
