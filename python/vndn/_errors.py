from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


class Error(Exception):
    """With the message that the `vndn` program gives."""

    __module__ = "vndn"
    frame: "pd.DataFrame | None" = None
    """The runs that did not fail, if any was tried."""


class InputError(Error, ValueError):
    """A setting or a file is wrong. The message names the place and the fix."""

    __module__ = "vndn"


class RunError(Error, RuntimeError):
    """The input was fine, but a run failed."""

    __module__ = "vndn"
