"""Puts what was learned in an environment into any engine."""

from typing import Any, SupportsInt

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._native import Arrival, Observer, Request
from ._policy import Admission

Observation = NDArray[np.float32]

FEATURES = tuple(Observer.FEATURES)
"""What each number of an observation is."""


def keeps(action: Any) -> bool:
    if action != 0 and action != 1:
        raise InputError(f"an action is 0 to pass or 1 to cache, not {action!r}")
    return bool(action)


class Agent(Admission):
    """An admission policy that sees and acts as in `vndn/Admission-v0`."""

    _kept_needs = ("hops", "provider")
    _kept_hooks = ("on_interest", "on_data", "on_overheard")
    overheard = True
    """Whether it decides on overheard Data too, as the environment's argument of that name."""
    _observer: Observer

    def __new__(cls, *arguments: Any, **settings: Any) -> "Agent":
        agent = super().__new__(cls)
        agent._observer = Observer()
        return agent

    def act(self, observation: Observation, /) -> SupportsInt:
        """1 to cache the Data, or 0."""
        raise NotImplementedError

    def on_interest(self, request: Request, /) -> None:
        self._observer.on_interest(request)

    def on_data(self, data: Arrival, /) -> float:
        return keeps(self.act(np.frombuffer(self._observer.on_data(data, True), np.float32)))

    def on_overheard(self, data: Arrival, /) -> float:
        observation = self._observer.on_data(data, False)
        return self.overheard and keeps(self.act(np.frombuffer(observation, np.float32)))
