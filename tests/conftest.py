import sys

import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path, tmp_path_factory, monkeypatch):
    """Each test works in a folder of its own. All share one cache of SUMO traces."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VNDN_CACHE", str(tmp_path_factory.getbasetemp() / "traces"))
    monkeypatch.setenv("VNDN_PYTHON", sys.executable)
