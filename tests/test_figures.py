"""`./build.sh figures`, and the docs' tables that it makes."""

import re
import statistics
import subprocess
import sys
from pathlib import Path

from program import ROOT, rows, vndn, write

PAGE = """Before.

<!-- figures lff --metrics stale_ratio%,hops_mean -->
<!-- made by old -->

<!-- figures by-hand -->
| mine |
<!-- made by old -->
"""


def figures(*options):
    command = [sys.executable, ROOT / "scripts/figures.py", "--docs=.", "--out=out", *options]
    return subprocess.check_output(command, text=True).splitlines()


def test_an_outdated_table_is_listed_and_made_again_from_its_study():
    write("page.md", PAGE)
    by_hand = "by-hand, made by old"
    assert figures() == ["page.md:3: lff, made by old", f"page.md:6: {by_hand}"]
    assert [it.split(": ")[1] for it in figures("--update")] == [by_hand]
    page, runs = Path("page.md").read_text(), rows(Path("out/lff-fast/results.csv").read_text())
    usual, guessing = (
        statistics.geometric_mean(float(it["stale_ratio"]) for it in runs if it["policy"] == policy)
        for policy in ("cee", "cee+lff")
    )
    [change] = re.findall(r"\| cee\+lff \| \*\*(\S+)% \(", page)
    assert abs(float(change) - (100 * guessing / usual - 100)) <= 0.5
    assert f"Code `{vndn('fingerprint').stdout.strip()}`" in page
    assert page.startswith("Before.") and page.endswith("| mine |\n<!-- made by old -->\n")


def test_every_table_of_figures_says_what_made_it():
    for page in set(ROOT.glob("docs/**/*.md")) - {ROOT / "docs/reproduction.md"}:
        text = re.sub(r"<!-- figures .*?<!-- made by", "", page.read_text(), flags=re.DOTALL)
        assert re.findall(r"^\|.*(?:\d ±|% \().*", text, re.MULTILINE) == [], page
