"""Studies: their grid, and that they survive whatever stops them."""

import functools
import itertools
import json
import random
import resource
import shutil
import signal
import time
from pathlib import Path

import pytest
import tomllib
from program import CASES, ROOT, metrics, refusal, rows, sets, start, vndn, wait_for, write

STUDY = """scenario = "wired-tree"
runs = 4
[set]
duration = 2000
warmup = 0
[vary]
"cache.policy" = ["cee", "lcd"]
"workload.zipf" = [0.8, 1.0, 1.2]
"""


def sweep(out, *options, **more):
    return vndn("sweep", "study.toml", "--out", out, *options, **more)


def results(out):
    return Path(out, "results.csv").read_text()


def finished(out):
    return list(Path(out).glob("runs/[!.]*.json"))


@pytest.fixture(scope="module")
def plain_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    write(folder / "study.toml", STUDY)
    sweep("plain", "--jobs", 1, cwd=folder)
    return folder


@pytest.fixture
def expected(plain_folder):
    """The results of a sweep that nothing has disturbed. Each test gets a copy of its folder."""
    shutil.copytree(plain_folder, ".", dirs_exist_ok=True)
    return results("plain")


def test_each_row_is_the_run_that_run_makes(expected):
    table = rows(expected)
    assert len(table) == 24
    row = table[-3]
    assert (row["cache.policy"], row["workload.zipf"], row["seed"]) == ("lcd", "1.2", "2")
    settings = ["duration=2000", "warmup=0", "cache.policy=lcd", "workload.zipf=1.2"]
    assert float(row["hops_mean"]) == metrics("wired-tree", *settings, runs=2)[1]["hops_mean"]
    record = json.loads(finished("plain")[0].read_text())
    assert record["format"] == 1 and record["scenario"]["duration"] == 2000
    assert "vndn" in record["sources"]


def test_a_second_start_does_only_what_is_missing_or_damaged(expected):
    lost, damaged, kept = finished("plain")[:3]
    lost.unlink()
    damaged.write_text("{")
    before = kept.stat().st_ino
    assert "22 of 24 runs are done" in sweep("plain").stderr
    assert (results("plain"), kept.stat().st_ino) == (expected, before)


def test_a_changed_input_is_never_reused_and_a_failed_run_costs_no_other():
    study = 'scenario = "urban"\n[set]\nduration = 2\nworkload.consumers = 1\n'
    write("study.toml", study + '[vary]\nmobility.trace = ["a.csv", "b.csv"]')
    for name in ("a.csv", "b.csv"):
        write(name, "time,id,x,y\n0,a,0,0\n2,a,20,0\n")
    sweep("out", "--engine", "fast")
    write("a.csv", "time,id,x,y\n0,a,0,0\n2,a,30,0\n")
    assert "1 of 2 runs are done" in sweep("out", "--engine", "fast").stderr
    write("a.csv", "time,id,x,y\n0,a,0,0\n2,a,oops,0\n")
    assert "a.csv:3" in sweep("new", "--engine", "fast", code=2).stderr
    assert [row["mobility.trace"] for row in rows(results("new"))] == ["b.csv"]


def test_a_sweep_killed_again_and_again_ends_with_the_same_results(expected):
    chance, kills = random.Random(1), 0
    while not Path("out/report.html").exists():
        before = len(finished("out"))
        process = start("sweep", "study.toml", "--out", "out")
        wait_for(
            lambda it=process, before=before: len(finished("out")) > before or it.poll() is not None
        )
        time.sleep(chance.uniform(0, 0.02))
        process.kill()
        process.communicate()
        kills += process.returncode == -signal.SIGKILL
    sweep("out")
    assert kills > 1 and results("out") == expected


@pytest.mark.parametrize("room", [1000, 40_000])
def test_a_sweep_that_cannot_write_resumes(expected, room):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    assert "cannot write" in sweep("out", code=1, preexec_fn=limit_files).stderr
    assert not list(Path("out").rglob(".partial-*"))
    sweep("out")
    assert results("out") == expected


def test_two_sweeps_share_one_folder(expected):
    both = [start("sweep", "study.toml", "--out", "out") for _ in range(2)]
    said = "".join(process.communicate()[1] for process in both)
    assert [process.returncode for process in both] == [0, 0]
    assert "24 of 24 runs are done" in said and results("out") == expected


def test_a_result_folder_of_format_1_opens():
    shutil.copytree(ROOT / "tests/results-format-1", "old")
    stored = rows(results("old"))
    Path("old/results.csv").unlink()
    vndn("report", "old")
    again = rows(results("old"))
    assert len(stored) == len(again) == 2
    assert all(old.items() <= new.items() for old, new in zip(stored, again, strict=True))


# The policies that bring a strategy of their own.
OWN_STRATEGIES = {
    "name-beacons": "name-beacons",
    "head-only": "clusters",
    "c-cocach-pop": "cluster-caching-pop",
    "c-cocach": "cluster-caching",
    "c-bccn-pop": "clusters",
    "bccn-pop": "greedy",
    "ecv-plus": "greedy",
    "prefetch": "prefetch",
    "calud": "calud",
    "two-clouds": "two-clouds",
}


def planned_points(study):
    """Each combination of the study's scenarios and varied values, as a dict."""
    axes = study["vary"]
    if isinstance(study["scenario"], list):
        axes = {"scenario": study["scenario"], **axes}
    points = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    if "forwarding.strategy" not in axes:
        return points
    # A policy that has its own strategy runs once, under that.
    for point in points:
        strategy = point["forwarding.strategy"]
        point["forwarding.strategy"] = OWN_STRATEGIES.get(point["cache.policy"], strategy)
    return list({tuple(point.values()): point for point in points}.values())


def settings_at(point, study, changes):
    """The keys that a run at this point must have, with its variant and eviction spelt out."""
    settings = study.get("set", {}) | changes | point
    settings.pop("scenario", None)
    settings |= study.get("variant", {}).get(settings.get("cache.policy"), {})
    if settings.get("cache.policy") in study.get("variant", {}):
        del settings["cache.policy"]
    if "+" in settings.get("cache.policy", ""):
        settings["cache.policy"], settings["cache.eviction"] = settings["cache.policy"].split("+")
    return settings


def assert_has_settings(scenario, settings):
    for key, value in settings.items():
        found = functools.reduce(dict.get, key.split("."), scenario)
        # A record may give one number as a range, and has null for "none".
        assert found in (value, [value, value]) or (value, found) == ("none", None), key


def number_or_word(text):
    try:
        return float(text)
    except ValueError:
        return text


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("ns3-scenarios/studies/*")), ids=lambda it: it.stem
)
def test_a_built_in_study_makes_the_runs_that_its_file_asks_for(path):
    study = tomllib.loads(path.read_text())
    if path.stem == "regions-garr":
        shorter = {"wired.topology": "tree", "duration": 10, "warmup": 0}
    elif path.stem == "incident":
        # Enough vehicles set out at once for some to have a radio at every share.
        shorter = {"duration": 5, "mobility.trips_until": 5}
    else:
        shorter = {"duration": 1, "warmup": 0, "workload.start": 0}
    options = sets(*(f"{key}={value}" for key, value in shorter.items()))
    vndn("sweep", path.stem, "--out", "out", "--engine", "fast", "--runs", 1, *options)

    points, table = planned_points(study), rows(results("out"))
    assert [{key: number_or_word(row[key]) for key in points[0]} for row in table] == points
    listed = json.loads(Path("out/study.json").read_text())["points"]
    assert len(finished("out")) == len(points)
    for point, row, entry in zip(points, table, listed, strict=True):
        record = json.loads(Path(f"out/runs/{entry['key']}-1.json").read_text())
        settings, result = settings_at(point, study, shorter), record["result"]
        assert_has_settings(record["scenario"], settings)
        assert row["policy"] == result["policy"] == point.get("cache.policy", result["policy"])
        usual = OWN_STRATEGIES.get(settings.get("cache.policy"), result["strategy"])
        assert row["strategy"] == result["strategy"] == settings.get("forwarding.strategy", usual)
        for metric, value in result["metrics"].items():
            assert number_or_word(row[metric]) == ("" if value is None else value), metric
        if settings.get("cache.policy") == "none" or settings.get("cache.capacity") == 0:
            assert not result["metrics"]["hit_ratio"]

    # The last point differs from the first in every key.
    keys = [f"{key}={json.dumps(value)}" for key, value in settings.items()]
    assert [result["metrics"]] == metrics(point.get("scenario", study["scenario"]), *keys)


def test_vary_takes_bare_words_and_refuses_a_key_that_is_also_set():
    write("study.toml", STUDY)
    options = ["--vary", "cache.policy=[none, ccp]", "--set", "duration=10"]
    sweep("out", *options)
    assert {row["cache.policy"] for row in rows(results("out"))} == {"none", "ccp"}
    assert "--set too" in sweep("out", *options, "--set", "cache.policy=cee", code=2).stderr


def test_a_changed_study_is_not_headed_as_the_original_and_lists_its_settings():
    write("study.toml", 'title = "Figure 7"\n' + STUDY)
    sweep("out", "--set", "duration=10", "--runs", 1)
    page = Path("out/report.html").read_text()
    assert "<h1>Changed from “Figure 7”</h1>" in page
    assert "Changed on the command line: --set duration=10; --runs 1." in page
    assert "Held: scenario = wired-tree; warmup = 0; duration = 10." in page


def test_a_study_in_a_legacy_code_page_is_refused():
    said = refusal("sweep", CASES / "scenarios/cp1251-study.toml", "--out", "out")
    assert "cp1251-study.toml:1: this is not UTF-8; save the file as UTF-8" in said


def test_a_huge_study_says_so_before_it_does_anything():
    write("study.toml", STUDY.replace("[0.8, 1.0, 1.2]", str([it / 5000 for it in range(50000)])))
    process = start("sweep", "study.toml", "--out", "out", "--runs", 10)
    assert process.stderr.readline() == "study: planning 1000000 runs.\n"
    process.kill()
    process.communicate()


def test_a_preset_is_no_study():
    assert "is a preset, not a study" in refusal("sweep", "urban", "--out", "out")


def test_dantes_figure_3_follows_its_equation():
    vndn("sweep", "dante-probability", "--out", "out")
    points = {
        (row["curve"], row["x"]): row["probability"]
        for row in rows(results("out"))
        if row["figure"] == "Figure 3"
    }
    assert float(points["H = 2, diverging", "0.5"]) == 1 - 0.75 * 0.5 / 2
    assert len(list(Path("out/plots").glob("*.svg"))) == 6


@pytest.mark.parametrize(
    "study, words",
    [
        (STUDY.replace("zipf", "zipff"), "study.toml:8: unknown key"),
        (STUDY.replace("1.2", "-1"), "workload.zipf"),
        (STUDY.replace("1.2", "1"), "twice"),
        (STUDY.replace("warmup", "workload.zipf"), "study.toml:5: this key is under [vary] too"),
        (STUDY.replace("runs = 4", "runs = 900000"), "limit"),
        ('preset = "urban"', "this is a scenario"),
        (STUDY.replace("runs", "run"), "did you mean `runs`"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(study, words):
    assert words in refusal("sweep", write("study.toml", study), "--out", "out")
    assert not Path("out").exists()


def test_a_key_that_a_variant_sets_cannot_be_varied():
    write("my.toml", 'preset = "wired-tree"\n[variant.big]\n"cache.capacity" = 500')
    vary = ["--vary=cache.policy=[cee,big]", "--vary=cache.capacity=[1]"]
    assert "my.toml:3: `cache.capacity` is varied" in refusal("sweep", "my.toml", *vary, "--out=o")
