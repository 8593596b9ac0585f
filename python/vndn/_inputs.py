"""The files that a policy reads, so that a stored result is never taken for one of changed files.

Only for a process of our own: an audit hook cannot be removed.
"""

import builtins
import hashlib
import importlib.util
import io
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
        *("/etc", "/proc", "/sys", "/usr/lib", "/usr/share"),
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
        self.has_relative_path = False
        self.takes_more = False
        self._named: set[str] = set()
        self._read: set[str] = set()
        self._written: set[str] = set()
        sys.addaudithook(self._audit)

    def add(self, paths: Iterable[str | os.PathLike[str]]) -> None:
        for path in map(Path, paths):
            if not path.exists():
                raise InputError(f"`files` has {path}, which is not there")
            self.has_relative_path |= not path.is_absolute()
            files = path.rglob("*") if path.is_dir() else [path]
            self._named.update(os.path.abspath(it) for it in files if it.is_file())

    def digests(self) -> dict[str, str]:
        files = sorted(self._named | self._read - self._written)
        return {it: digest(it) for it in files if os.path.isfile(it)}

    def expect(self, digests: dict[str, str]) -> None:
        self._named.update(digests)
        for path, expected in digests.items():
            if not os.path.isfile(path) or digest(path) != expected:
                raise InputError(f"{path} changed after the runs were planned; start them again")

    def spare_outputs(self) -> None:
        """Keeps a process that only looks at a class from emptying the log of its last run."""
        real_open = builtins.open

        def sparing_open(file: Any, mode: str = "r", *others: Any, **options: Any) -> Any:
            if "w" in mode and not isinstance(file, int) and os.path.isfile(file):
                self._written.add(os.path.abspath(os.fsdecode(file)))
                file = os.devnull
            return real_open(file, mode, *others, **options)

        builtins.open = io.open = sparing_open

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(arguments[0], int):
            return
        given = os.fsdecode(arguments[0])
        if "/__pycache__/" in given and given.endswith(".pyc"):
            given = importlib.util.source_from_cache(given)
        path = os.path.abspath(given)
        # numpy's memmap opens what it reads for writing too.
        if arguments[2] & (os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND):
            self._written.add(path)
        elif is_installed(path) or path in self._written or not os.path.isfile(path):
            return
        elif self.takes_more:
            self._read.add(path)
            self.has_relative_path |= not os.path.isabs(given)
        elif path not in self._named:
            fix = "name it, or its folder, in the class's `files`"
            print(
                f"error: a change to {path} would go unnoticed; {fix}", file=sys.stderr, flush=True
            )
            # A policy may catch an exception, and go on without the file.
            os._exit(1)
