"""The policy that learn.py trains. It runs in any engine:

vndn run urban --policy keeper.py:Keeper --set python.keeper.tree=OUT/tree.json
"""

import json
from pathlib import Path

import numpy as np
import vndn
from numpy.typing import NDArray


class Keeper(vndn.Agent):
    """Caches a Data if a regression tree expects its copy to be hit often enough."""

    tree = "tree.json"

    def __init__(self) -> None:
        self.root = json.loads(Path(self.tree).read_text())

    def act(self, observation: NDArray[np.float32]) -> int:
        node, values = self.root, observation.tolist()
        while "keep" not in node:
            is_low = values[vndn.FEATURES.index(node["feature"])] <= node["at_most"]
            node = node["low" if is_low else "high"]
        return int(node["keep"])
