"""The files that a policy reads, so that a stored result is never taken for one of changed files.

Only for a process of our own: an audit hook cannot be removed.
"""

import hashlib
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ._errors import InputError

PACKAGE = Path(__file__).parent
_INSTALLED = tuple(
    f"{folder}/"
    for folder in (
        *(PACKAGE, sysconfig.get_path("stdlib"), os.path.dirname(os.__file__)),
        *("/dev", "/etc", "/proc", "/sys", "/usr/lib", "/usr/share"),
    )
)


def digest(*paths: Path | str) -> str:
    summed = hashlib.sha256()
    for path in paths:
        with open(path, "rb") as file:
            while block := file.read(1 << 20):
                summed.update(block)
    return summed.hexdigest()[:32]


def is_installed(path: str) -> bool:
    return path.startswith(_INSTALLED) or "/site-packages/" in path or "/dist-packages/" in path


class Inputs:
    def __init__(self) -> None:
        self.known: set[str] = set()
        self.has_relative_path = False
        self.takes_more = False
        self._written: set[str] = set()
        sys.addaudithook(self._audit)

    def add(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        for path in map(Path, paths):
            if not path.exists():
                raise InputError(f"`files` has {path}, which is not there")
            self.has_relative_path |= not path.is_absolute()
            files = path.rglob("*") if path.is_dir() else [path]
            self.known.update(os.path.abspath(it) for it in files if it.is_file())

    def digests(self) -> dict[str, str]:
        return {it: digest(it) for it in sorted(self.known - self._written) if os.path.isfile(it)}

    def expect(self, digests: dict[str, str]) -> None:
        self.known.update(digests)
        for path, expected in digests.items():
            if not os.path.isfile(path) or digest(path) != expected:
                raise InputError(f"{path} changed after the runs were planned; start them again")

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int):
            return
        given = os.fsdecode(arguments[0])
        if "/__pycache__/" in given and given.endswith(".pyc"):
            given = importlib.util.source_from_cache(given)
        path = os.path.abspath(given)
        if arguments[2] & os.O_ACCMODE != os.O_RDONLY:
            self._written.add(path)
        elif is_installed(path) or path in self._written or not os.path.isfile(path):
            return
        elif self.takes_more:
            self.known.add(path)
            self.has_relative_path |= not os.path.isabs(given)
        elif path not in self.known:
            raise InputError(
                f"a change to {path} would go unnoticed; read it in __init__, or name it in the "
                "class's `files`"
            )
