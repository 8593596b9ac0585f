"""Crates from `vndn new`, outside the checkout, with the examples of the docs added."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from checkout import NEEDS_NDNSIM, compiled
from program import CHANGING, ROOT, SMALL, example, metrics, refusal, sets, vndn, write

# What others' crates have in common with ours is then compiled once.
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
SHORT = ["duration=10", *SMALL]
# Our crates are compiled again for a crate outside the checkout, so they get less of the optimizer.
LEVELS = {"core": 1, "fast": 1, "policies": 1, "strategies": 1, "applications": 1}
LEVELS |= dict.fromkeys(["inputs", "bridge", "study", "report", "testing", "host"], 0)
LEVELS |= dict.fromkeys(["config", "mobility", "demand", "world", "text"], 0)
QUICK = [f"--config=profile.release.package.vndn-{it}.opt-level={LEVELS[it]}" for it in LEVELS]
QUICK += ["--config=profile.release.package.vndn.opt-level=0", "--config=profile.release.lto=false"]


def cargo(crate, command, *arguments, **variables):
    environment = {**os.environ, "CARGO_TARGET_DIR": str(TARGET), **variables}
    done = subprocess.run(
        ["cargo", command, "--release", *QUICK, *arguments],
        cwd=crate,
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def run(crate, *arguments):
    lines = cargo(crate, "run", "--", "run", "urban", "--json", *arguments).stdout.splitlines()
    return [json.loads(line)["metrics"] for line in lines]


def add(crate, module, kind, code):
    """As the guides say."""
    (crate / f"src/{module}.rs").write_text(code.replace("fn main()", "#[test]\nfn main()"))
    library = crate / "src/lib.rs"
    text = library.read_text().replace("\nmod ", f"\nmod {module};\nmod ", 1)
    library.write_text(text.replace(".with_", f".with_{kind}::<{module}::Config>().with_", 1))


@pytest.fixture(scope="module")
def crate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own") / "my crate"
    vndn("new", folder, "--kind=application")
    for kind, module, listed_as in [
        ("policy", "mine", "admission"),
        ("strategy", "tree", "strategy"),
        ("consistency", "max_age", "consistency"),
    ]:
        vndn("new", folder.with_name(kind), f"--kind={kind}")
        assert (
            f"with_{listed_as}::<{module}::"
            in folder.with_name(kind).joinpath("src/lib.rs").read_text()
        )
        add(
            folder,
            module,
            listed_as,
            folder.with_name(kind).joinpath(f"src/{module}.rs").read_text(),
        )
    add(folder, "spaced", "admission", example("write-a-policy.md", "rust"))
    add(folder, "ahead", "strategy", (ROOT / "tests/schemes/ahead.rs").read_text())
    return folder


def check_policies_and_strategy(crate, engine):
    schemes = ["--policy=spaced,mine,none", "--strategy=tree", f"--engine={engine}"]
    spaced, mine, bare = run(crate, *schemes, *sets(*SHORT))
    assert spaced["cache_served_ratio"] > 0 < mine["cache_served_ratio"]
    # The field's 3 bytes, in a header of 4.
    assert round(spaced["data_bytes_mean"] - bare["data_bytes_mean"]) == 7


def test_its_schemes_pass_their_tests(crate):
    tested = cargo(crate, "test")
    assert "5 passed" in tested.stdout and "every_scheme_keeps_the_rules ... ok" in tested.stdout
    assert "warning" not in tested.stderr


@pytest.mark.parametrize("engine", ["fast", "ns3"])
def test_its_schemes_run_and_its_application_equals_the_twin_in_python(crate, engine):
    check_policies_and_strategy(crate, engine)
    period = "application.parking.period=1"
    [rust] = run(crate, f"--engine={engine}", *sets(*SHORT, period))
    assert rust["parking.asked"] >= 190 and rust["parking.answered"] > 0.8 * rust["parking.asked"]
    write("parking.py", example("write-an-application.md", "python"))
    twin = "application.parking.class=parking.py:Parking"
    # Python subtracts times as floats.
    rust["parking.age_s"] = pytest.approx(rust["parking.age_s"], rel=1e-12)
    assert metrics("urban", *SHORT, period, twin, engine=engine) == [rust]


def test_its_consistency_method_has_settings_of_its_own(crate):
    def stale(*settings):
        [found] = run(crate, "--engine=fast", "--policy=cee", *sets(*SHORT, *CHANGING, *settings))
        return found["stale_ratio"]

    assert stale("consistency.method=max-age", "consistency.max-age.seconds=0.05") < stale() / 2


@pytest.mark.parametrize("engine", ["fast", "ns3"])
def test_a_scheme_logs_with_the_node_and_the_time(crate, engine):
    command = ["run", "--", "run", "urban", f"--engine={engine}", "--strategy=ahead", *sets(*SHORT)]
    said = cargo(crate, *command, VNDN_LOG="schemes=debug").stderr
    assert re.search(
        r"^\d\.\d{9} s node \d+ DEBUG schemes::ahead: fetching ahead$", said, re.MULTILINE
    )
    assert re.search(r" s node \d+ INFO schemes::ahead: traced chunk=1$", said, re.MULTILINE)
    assert "ahead" not in cargo(crate, *command).stderr.split("Running")[1].split("\n", 1)[1]


@NEEDS_NDNSIM
def test_its_application_and_its_prefetching_work_in_a_users_ndnsim_scenario(crate):
    library = ["--lib", "--no-default-features", "--crate-type=staticlib"]
    cargo(crate, "rustc", *library, VNDN_LINKED_SCHEMES="1")
    play = compiled("applications.cc", Path.cwd(), TARGET / "release/libschemes.a")
    counts = play("ask", name="parking")
    assert counts["parking.answered"] >= 8 and 20 <= counts["parking.free"] <= 29
    # The second chunk is in the store before it is asked for.
    assert [play("ahead", strategy=it).get("hits", 0) for it in ("ahead", "v-ndn")] == [1, 0]


def test_a_change_of_source_is_noticed(crate):
    (crate / "study.toml").write_text('scenario = "urban"\n[set]\n"cache.policy" = "mine"\n')
    sweep = ["run", "--", "sweep", "study.toml", "--engine=fast", "--out=out", *sets(*SHORT)]
    cargo(crate, *sweep)
    assert "1 of 1 runs are done" in cargo(crate, *sweep).stderr
    source = crate / "src/mine.rs"
    source.write_text(source.read_text().replace(".min(1.0)", ".min(0.9)"))
    assert "0 of 1 runs are done" in cargo(crate, *sweep).stderr


def test_it_leaves_a_users_files_alone():
    Path("mine").mkdir()
    write("mine/build.rs", "theirs")
    assert "not an empty folder" in refusal("new", "mine")
    assert [it.name for it in Path("mine").iterdir()] == ["build.rs"]


def test_the_source_is_a_checkout_or_a_git_url():
    assert "no checkout of vndn" in refusal("new", "a", "--from", ".")
    assert not Path("a").exists()
    vndn("new", "serde", "--from", "file:///somewhere/vndn.git")
    manifest = Path("serde/Cargo.toml").read_text()
    assert 'name = "my-serde"' in manifest
    assert manifest.count('git = "file:///somewhere/vndn.git"') == 2
