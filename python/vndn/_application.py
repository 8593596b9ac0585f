"""The class that an application derives from. Times are in seconds."""

from typing import ClassVar, Literal

from ._native import Data, Envelope, Host, Name
from ._policy import Plugin


class Application(Plugin):
    """A program on a node. Its name prefix is the NAME of `application.NAME.class`."""

    nodes: ClassVar[Literal["all", "vehicles", "rsus", "routers", "base-stations"]] = "all"
    """Where it runs, unless `application.NAME.nodes` is set."""

    def on_enter(self, host: Host, /) -> None:
        """The node goes on the air, or the run begins at a node that has only wires."""

    def on_leave(self, host: Host, /) -> None:
        """The node goes off the air, and may come back. Its timers are cancelled."""

    def on_end(self, host: Host, /) -> None:
        """The run is over. Only `host.record` has an effect now."""

    def on_timer(self, timer: int | Name, host: Host, /) -> None:
        """A timer is due."""

    def waits_for(self, name: Name, /) -> bool:
        """Whether it has asked for this name, and still wants the Data."""
        return False

    def on_data(self, data: Data, host: Host, /) -> None:
        """Data has come that it waits for."""

    def serves(self, name: Name, host: Host, /) -> bool:
        """An Interest under its prefix has missed the store: whether this node answers it."""
        return False

    def produce(self, name: Name, host: Host, /) -> Data | None:
        """Makes the Data with `host.data`. After None, the Interest waits for `host.publish`."""
        return None

    def on_message(self, message: bytes, envelope: Envelope, host: Host, /) -> None:
        """A message of this application was heard, addressed to this node or not."""
