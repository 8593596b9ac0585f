"""What both environments have in common."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from gymnasium import spaces

from ._agent import FEATURES, Observation
from ._errors import InputError
from ._native import Episode, Feedback
from ._settings import assignments

Reward = Callable[[Feedback], float]

# Far from the seeds that `vndn.run` compares on.
_DRAWN_SEEDS = (2**20, 2**31)


def hits(feedback: Feedback) -> float:
    """The default reward."""
    return feedback.hits


def observation_space() -> spaces.Space[Any]:
    return spaces.Box(0.0, 1.0, (len(FEATURES),), np.float32)


def observation(episode: Episode) -> Observation:
    return np.frombuffer(episode.observation(), np.float32)


def info(episode: Episode) -> dict[str, Any]:
    metrics = {} if episode.metrics is None else {"metrics": json.loads(episode.metrics)}
    return {"now": episode.now, **metrics}


class Episodes:
    """The runs of one scenario, one at a time."""

    def __init__(
        self,
        scenario: str | os.PathLike[str],
        settings: Mapping[str, Any] | None,
        overheard: bool,
        seeds: Iterable[int] | None,
    ) -> None:
        self._scenario = (os.fspath(scenario), list(assignments(settings)))
        self._overheard = overheard
        self._seeds = [] if seeds is None else list(seeds)
        self._current: Episode | None = None
        self._process = 0
        self.seed = 0
        Episode.check(*self._scenario)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_current": None}

    @property
    def current(self) -> Episode:
        # A run is a thread, which no copy and no forked process has.
        if self._current is None or self._process != os.getpid():
            raise InputError("no episode has begun here; call reset()")
        return self._current

    def begin(self, seed: int | None, rng: np.random.Generator) -> Episode:
        self.close()
        if seed is None:
            seed = int(rng.choice(self._seeds) if self._seeds else rng.integers(*_DRAWN_SEEDS))
        self._current = Episode(*self._scenario, seed, self._overheard)
        self.seed, self._process = seed, os.getpid()
        return self._current

    def close(self) -> None:
        self._current = None
