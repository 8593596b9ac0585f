"""`sweep --slurm` against a real Slurm of one node, which the test starts on loopback."""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest
from program import vndn, wait_for, write

STUDY = """scenario = "wired-tree"
runs = 4
[set]
duration = 100
warmup = 0
[vary]
"cache.policy" = ["cee", "lcd"]
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def configuration(home):
    host, user = socket.gethostname().split(".")[0], getpass.getuser()
    return f"""ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
MaxArraySize=3
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=node Default=YES State=DOWN
"""


@pytest.fixture
def slurm(monkeypatch):
    # A socket's path must be short, and munge wants it open to all.
    home = Path(tempfile.mkdtemp())
    home.chmod(0o755)
    (home / "spool").mkdir()
    (home / "key").write_bytes(os.urandom(128))
    (home / "key").chmod(0o600)
    (home / "slurm.conf").write_text(configuration(home))
    monkeypatch.setenv("SLURM_CONF", str(home / "slurm.conf"))
    monkeypatch.setenv("PATH", os.environ["PATH"] + ":/usr/sbin")
    files = [f"--{it}-file={home}/{it}" for it in ("key", "pid", "seed", "log")]
    daemons = [
        subprocess.Popen(["munged", "--foreground", f"--socket={home}/munge.socket", *files])
    ]
    try:
        wait_for((home / "munge.socket").exists)
        daemons += [
            subprocess.Popen(it) for it in (["slurmctld", "-D"], ["slurmd", "-D", "-N", "node"])
        ]
        wait_for(lambda: ask("sinfo", "--noheader", "--format=%t") == "idle")
        yield
    finally:
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait()
        shutil.rmtree(home)


def test_an_array_is_collected_and_only_what_failed_is_submitted_again(slurm):
    out = "it's $(here) & %j"
    write("study.toml", STUDY)

    def sweep():
        return vndn("sweep", "study.toml", "--out", out, "--slurm").stdout

    assert "Submitted 8 runs as Slurm job 1, in 3 tasks" in sweep()
    assert "still at work" in sweep()
    ask("scancel", "1_2")
    ask("scontrol", "update", "PartitionName=all", "State=UP")
    wait_for(lambda: not ask("squeue", "--noheader"))
    # The cancelled task had the third and the sixth run.
    assert "Submitted 2 runs" in sweep()
    wait_for(lambda: not ask("squeue", "--noheader"))
    assert sweep().startswith("8 of 8 runs")

    vndn("sweep", "study.toml", "--out", "local")
    assert Path(out, "results.csv").read_text() == Path("local/results.csv").read_text()
