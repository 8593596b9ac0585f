"""The classes that a policy derives from. Times are in seconds."""

import enum
import functools
import math
import os
import random
from collections.abc import Mapping, Sequence
from typing import ClassVar, Literal

from ._errors import InputError
from ._native import Arrival, Departure, Envelope, Message, Request, Wakeup


class Site:
    """The node that a policy or an application is built for."""

    def __init__(
        self,
        id: int = 0,
        role: Literal["vehicle", "rsu", "base_station", "origin", "wired"] = "vehicle",
        is_producer: bool = False,
        capacity: int = 100,
        class_capacities: Sequence[int] | None = None,
        seed: int = 0,
    ) -> None:
        self.id = id
        self.role = role
        self.is_producer = is_producer
        self.capacity = capacity
        self.class_capacities = tuple(class_capacities or [capacity])
        self.seed = seed
        self.records: list[tuple[str, float]] = []
        """What `record` was given. A run empties this after each hook, and a test may read it."""
        self._metrics: Sequence[str] | None = None

    def record(self, metric: str, value: float) -> None:
        """Adds a value to one of a policy's `metrics`. An application uses `host.record`."""
        if self._metrics is not None and metric not in self._metrics:
            raise InputError(
                f"it records `{metric}`; a policy adds that to its metrics, and an application "
                "uses `host.record`"
            )
        if not math.isfinite(value):
            raise InputError(f"it records {value} as `{metric}`")
        self.records.append((metric, float(value)))

    @functools.cached_property
    def rng(self) -> random.Random:
        """The policy's own random stream, which starts from `seed`."""
        return random.Random(self.seed)


class Plugin:
    """Every node has an instance of its own, whose `site` is set before `__init__` runs."""

    needs: ClassVar[Sequence[str]] = ()
    """What it reads beyond the packet itself. Only these fields are carried, and cost airtime."""
    files: ClassVar[Sequence[str | os.PathLike[str]]] = ()
    """Files or folders that it reads later than `__init__`, or not through Python's `open`."""
    shares: ClassVar[Sequence[str]] = ()
    """Class attributes and globals that all nodes are meant to share. Any other gets a warning."""
    metrics: ClassVar[Mapping[str, Literal["mean", "sum"]]] = {}
    """What it records, and how the values of all nodes become one figure."""
    site: Site
    # What a class of the package relies on, whatever its heirs declare.
    _kept_needs: ClassVar[Sequence[str]] = ()
    _kept_hooks: ClassVar[Sequence[str]] = ()


class Admission(Plugin):
    """Decides which Data a node caches. It answers with a probability, and the store draws."""

    eviction: ClassVar[str] = "lru"
    """The built-in eviction that it runs with, unless `cache.eviction` is set."""

    def on_interest(self, request: Request, /) -> None:
        """An Interest has reached the node. Called once per nonce, before the store is searched."""

    def on_data(self, data: Arrival, /) -> float:
        """Data that the node asked for or forwards has arrived: the probability of caching it."""
        raise NotImplementedError

    def on_overheard(self, data: Arrival, /) -> float:
        """Data that nobody here waits for was overheard: the probability of caching it."""
        return 0.0

    def may_cache(self) -> bool:
        """False where the policy leaves a node out, so that its lookups do not lower hit_ratio."""
        return True

    def before_send_interest(self, interest: Departure, /) -> None:
        """The store has not answered an Interest, which goes on: set its fields."""

    def before_send_data(self, data: Departure, /) -> None:
        """The node answers with Data, or relays it: set its fields. Producers are asked too."""

    def on_message(self, now: float, message: Message, envelope: Envelope, /) -> None:
        """A policy's message was heard, addressed to this node or not."""

    def due(self) -> float | None:
        """When the policy next wants `on_timer` called. Asked after each of the other hooks."""
        return None

    def on_timer(self, wakeup: Wakeup, /) -> None:
        """That time has come: send messages, or drop copies. `due` must then be later, or None."""


class Room(str, enum.Enum):
    """What `make_room` returns, if it is not the slot of a victim."""

    FREE = "free"
    REFUSE = "refuse"


class Eviction(Plugin):
    """Decides which chunk leaves a full store. Slots count from 0, and are used again."""

    def on_interest(self, request: Request, /) -> None:
        """An Interest has reached the node. Called once per nonce, before the store is searched."""

    def after_insert(self, slot: int, data: Arrival, /) -> None:
        """`data` now occupies `slot`, which was free."""
        raise NotImplementedError

    def after_hit(self, slot: int, now: float, /) -> None:
        """The chunk in `slot` has answered an Interest."""

    def after_refresh(self, slot: int, data: Arrival, /) -> None:
        """The chunk in `slot` has arrived again, in the same version or a newer one."""

    def before_remove(self, slot: int, /) -> None:
        """`slot` is about to be freed, because it was the victim or its chunk expired."""
        raise NotImplementedError

    def victim(self, now: float, /) -> int:
        """The occupied slot to free. Called on a full store, before the newcomer is inserted."""
        raise NotImplementedError

    def make_room(self, data: Arrival, is_full: bool, /) -> int | Room:
        """The admission policy has accepted `data`. Override this to weigh it against a victim."""
        return self.victim(data.now) if is_full else Room.FREE
