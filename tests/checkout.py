"""The ndnSIM checkout that VNDN_NDNSIM names, in which our module is built."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = os.environ.get("VNDN_NDNSIM")
BUILD = Path(CHECKOUT or "").resolve() / "build"
MODULE = BUILD.parent / "contrib/vndn"
ENVIRONMENT = {**os.environ, "LD_LIBRARY_PATH": str(BUILD / "lib"), "VNDN_PYTHON": sys.executable}
NEEDS_NDNSIM = pytest.mark.skipif(not CHECKOUT, reason="needs ndnSIM, and VNDN_NDNSIM is not set")


def compiler():
    """For C++ of ours, which must give no warning."""
    folders = ["", "ns3/ndnSIM", "ns3/ndnSIM/NFD", "ns3/ndnSIM/NFD/daemon", "src/ndnSIM/NFD"]
    headers = [f"-isystem{BUILD / folder}" for folder in [*folders, "src/ndnSIM/ndn-cxx"]]
    is_28 = "28" in (MODULE / "model/vndn-version.hpp").read_text()
    return ["c++", "-std=c++14" if is_28 else "-std=c++17", "-Wall", "-Wextra", "-Werror", *headers]


def compiled(source, folder, schemes=None):
    """A scenario in tests/ndnsim, as a function that plays one case and gives what it counted.

    The static library `schemes` takes the place of the one in the module.
    """
    program = folder / "scenario"
    libraries = [*BUILD.glob("lib/*.so"), "-lboost_system", "-lboost_log", "-lpthread"]
    if schemes:
        libraries += ["-Wl,--whole-archive", schemes, "-Wl,--no-whole-archive", "-rdynamic", "-ldl"]
    source = Path(__file__).parent / "ndnsim" / source
    subprocess.run([*compiler(), source, "-o", program, *libraries], check=True)

    def play(case, fails=False, **options):
        flags = [f"--{name}={value}" for name, value in {"case": case, **options}.items()]
        done = subprocess.run([program, *flags], capture_output=True, text=True, env=ENVIRONMENT)
        assert (done.returncode != 0) == fails, done.stderr
        counts = {name: float(value) for name, value in map(str.split, done.stdout.splitlines())}
        return {"delivered": 0, "said": done.stderr, **counts}

    return play
