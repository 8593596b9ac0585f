"""What goes into a paper: paired differences, summaries, plots and logs."""

import json
import math
import re
import statistics
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from program import SMALL, check_logs, refusal, rows, sets, vndn, write

WIRED = sets("duration=200", "warmup=50", "content.catalog=500", "cache.capacity=20")
# Student's quantile for 95%, at four seeds.
T_95 = 3.182446


def ratio(ours, others):
    """Its geometric mean, and the ends of its interval."""
    logs = [math.log(a / b) for a, b in zip(ours, others, strict=True)]
    mean, noise = statistics.mean(logs), T_95 * statistics.stdev(logs) / 2
    return [math.exp(it) for it in (mean, mean - noise, mean + noise)]


def table(name):
    return rows(Path("out", name).read_text())


def sweep(*options):
    vary = ["--vary=cache.policy=[cee,lcd,wave]", "--vary=workload.zipf=[0.6,1.2]"]
    return vndn("sweep", "wired-tree", *vary, "--runs=4", "--out=out", *WIRED, *options)


def test_the_summary_has_each_points_mean_and_its_paired_difference():
    sweep()

    def delays(policy):
        runs = [
            it
            for it in table("results.csv")
            if (it["policy"], it["workload.zipf"]) == (policy, "1.2")
        ]
        return [float(it["delay_mean_s"]) for it in runs]

    key = ("lcd", "1.2", "delay_mean_s")
    [row] = [
        it
        for it in table("summary.csv")
        if (it["policy"], it["workload.zipf"], it["metric"]) == key
    ]
    gaps = [a - b for a, b in zip(delays("lcd"), delays("cee"), strict=True)]
    for values, columns in [
        (delays("lcd"), "mean low high"),
        (gaps, "difference difference_low difference_high"),
    ]:
        mean, noise = statistics.mean(values), T_95 * statistics.stdev(values) / 2
        assert [float(row[it]) for it in columns.split()] == pytest.approx(
            [mean, mean - noise, mean + noise]
        )
    found = [float(row[it]) for it in ("ratio", "ratio_low", "ratio_high")]
    assert found == pytest.approx(ratio(delays("lcd"), delays("cee")))
    assert (row["against"], row["runs"]) == ("cee", "4")


def test_a_two_column_page_compiles_from_the_summary_and_the_plots():
    write("50% of a_b & c.toml", 'preset = "wired-tree"')
    vndn(
        "sweep",
        "50% of a_b & c.toml",
        "--vary=cache.policy=[cee,wave]",
        "--vary=workload.zipf=[0.6,1.2]",
        "--runs=3",
        "--out=out",
        *WIRED,
    )
    write(
        "paper.tex",
        r"\documentclass[twocolumn]{article}\usepackage{graphicx}\begin{document}Text."
        r"\input{out/summary.tex}\par\noindent"
        r"\includegraphics[width=\columnwidth]{out/plots/1-hit_ratio.pdf}\end{document}",
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper.tex"],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
    text = " ".join(subprocess.check_output(["pdftotext", "paper.pdf", "-"], text=True).split())
    assert all(
        it in text
        for it in (
            "Hit ratio",
            "Zipf exponent",
            "Mean delay (s)",
            "a short description",
            "50% of a",
        )
    )
    fonts = subprocess.check_output(["pdffonts", "out/plots/1-hit_ratio.pdf"], text=True)
    assert re.search(r"DejaVu.* yes +yes +yes", fonts)


def test_plots_leave_out_what_did_not_move_and_keep_intervals_apart():
    sweep()
    plots = {it.name for it in Path("out/plots").iterdir()}
    assert {"1-hit_ratio.svg", "1-hit_ratio.pdf"} <= plots and "1-requests.svg" not in plots
    assert "The same at every point: requests" in Path("out/report.html").read_text()
    lines = ElementTree.parse("out/plots/1-hit_ratio.svg").findall("{*}polyline")
    spots = [[it.split(",") for it in line.get("points").split()] for line in lines]
    # Three policies at two exponents, above the axis.
    axis = max(float(it[1][1]) for it in spots if len(it) == 3)
    upright = [it[0][0] for it in spots if it[0][0] == it[1][0] and float(it[1][1]) < axis]
    assert len(upright) == len(set(upright)) == 6
    assert len({line.get("stroke-dasharray") for line in lines} - {None}) == 3


def test_a_summary_of_the_users_own_is_left_alone():
    Path("out").mkdir()
    write("out/summary.csv", "mine")
    assert "summary.csv is not as vndn wrote it" in sweep().stderr
    assert Path("out/summary.csv").read_text() == "mine"


def test_a_run_shows_paired_differences_and_the_seeds_that_would_decide():
    command = [
        "run",
        "wired-tree",
        "--policy=cee,none,cee+sieve,random",
        "--runs=4",
        *WIRED,
        "--set=policy.random.probability=0.99",
    ]
    runs = [
        json.loads(it)["metrics"]["delay_mean_s"]
        for it in vndn(*command, "--json").stdout.splitlines()
    ]
    change, low, high = (100 * it - 100 for it in ratio(runs[4:8], runs[:4]))
    expected = f"{change:+.1f}% ({low:+.1f} to {high:+.1f}), higher"
    paired = vndn(*command).stdout.split("Against cee, paired by seed")[1]
    assert re.search(rf"delay_mean_s +{re.escape(expected)}", paired)
    assert re.search(r"undecided: (about|over) \d+ seeds", paired) and "*" not in paired


def test_every_table_says_in_which_settings_its_columns_differ():
    command = ["run", "urban", "--engine=fast", "--policy=cee,dante", *sets("duration=5", *SMALL)]
    assert "Settings that differ" not in vndn(*command).stdout
    shown = vndn(*command, "--strategy=v-ndn,adaptive", "--out=out").stdout
    assert re.search(r"workload.window +1 +1 +64 +64\n", shown)
    said = "cee, adaptive; dante, adaptive: forwarding.hop_limit = 64 (not 5)"
    assert said in Path("out/report.html").read_text()
    assert said in vndn("report", "out", "--rank=hit_ratio").stdout
    assert "workload.window = 64 (not 1)" in Path("out/summary.tex").read_text()


def test_a_delay_is_flagged_when_completion_differs():
    scenario = write(
        "reach.toml", 'preset = "urban"\n[variant.one-hop]\n"forwarding.hop_limit" = 1\n'
    )
    busy = sets("duration=20", "content.chunks=2", "workload.rate=3")
    shown = vndn("run", scenario, "--engine=fast", "--policy=cee,one-hop", "--runs=3", *busy).stdout
    assert re.search(r"delay_mean_s .*%.* \*", shown) and "* Completion differs" in shown


@pytest.mark.parametrize("engine", ["fast", "ns3"])
def test_means_from_the_logs_equal_the_metrics(engine):
    check_logs("urban", engine, "duration=12", "warmup=2", "workload.retries=1", *SMALL)


def test_wires_have_logs_too():
    check_logs("wired-tree", "fast", "duration=200", "warmup=50")


def test_a_sweep_adds_the_logs_that_are_missing_and_replaces_none():
    sweep()
    before = table("results.csv")
    assert "0 of 24" in sweep("--log").stderr
    logs = sorted(Path("out/logs").iterdir())
    assert len(logs) == 24 and logs[0].name.startswith("cee_0.6_seed1_")
    write(logs[0] / "nodes.csv", "mine")
    assert "24 of 24" in sweep("--log").stderr
    assert (logs[0] / "nodes.csv").read_text() == "mine" and table("results.csv") == before
    assert "--out" in refusal("run", "urban", "--log")
