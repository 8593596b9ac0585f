"""`vndn benchmark`. Nothing here depends on how long anything takes."""

from program import vndn


def test_every_case_is_measured(monkeypatch):
    monkeypatch.delenv("VNDN_NDNSIM", raising=False)
    lines = vndn("benchmark", "--duration", 1.5).stdout.splitlines()
    for start in (
        "fast, 10,000 vehicles",
        "fast, city",
        "fast, 2,025 vehicles with CAMs",
        "ns3, transient+real-city",
        "ns3, 900 vehicles",
        "Wired:",
        "Replay of 25000 rows",
        "Replay of 250000 rows",
    ):
        assert sum(line.strip().startswith(start) for line in lines) == 1, start
