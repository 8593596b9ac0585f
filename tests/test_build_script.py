"""What build.sh does besides building."""

import os
import subprocess
from pathlib import Path

from program import BUSY, ROOT, sets


def build_sh(*arguments):
    return subprocess.run([ROOT / "build.sh", *arguments], capture_output=True, text=True)


def test_the_deb_runs_a_preset_in_ns3():
    done = build_sh("package")
    assert done.returncode == 0, done.stderr
    deb = done.stdout.strip()
    depends = subprocess.check_output(["dpkg-deb", "--field", deb, "Depends"], text=True)
    assert "libns3" in depends and "sumo" in depends
    subprocess.run(["dpkg-deb", "--extract", deb, "root"], check=True)
    command = ["root/usr/bin/vndn", "run", "urban", "--engine", "ns3", *sets("duration=1", *BUSY)]
    assert "hops_mean" in subprocess.check_output(command, text=True)
    assert Path("root/usr/share/bash-completion/completions/vndn").is_file()


def test_install_refuses_a_folder_that_is_no_ndnsim():
    done = build_sh("install", ".")
    assert done.returncode == 2 and "not the ns-3 folder of an ndnSIM checkout" in done.stderr
    assert os.listdir() == []
