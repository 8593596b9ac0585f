"""Takes a class of a notebook or a script to the processes that run it, as it is in memory."""

import functools
import hashlib
import io
import linecache
import os
import pickle
import re
import sys
import tempfile
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

from ._errors import InputError
from ._inputs import is_installed
from ._native import cache_folder


def _is_importable(function: object) -> bool:
    return is_installed(getattr(sys.modules.get(function.__module__), "__file__", None) or "")


def _with_cache(function: Any, parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _Unpickler(pickle.Unpickler):
    def __init__(self, pickled: bytes) -> None:
        super().__init__(io.BytesIO(pickled))
        self._sets: dict[int, object] = {}

    def persistent_load(self, saved: Any) -> Any:
        number, kind, members = saved
        return self._sets.setdefault(number, kind(members))


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """The same class gives the same bytes in the next process, so that a sweep can go on there."""

    def __init__(self) -> None:
        self.output = io.BytesIO()
        self.cells: dict[str, list[str]] = {}
        self._sets: dict[int, tuple[int, object]] = {}
        super().__init__(self.output)

    def persistent_id(self, value: Any) -> Any:
        """Each process has another order for a set of strings."""
        if type(value) not in (set, frozenset) or not all(type(it) is str for it in value):
            return None
        number, _ = self._sets.setdefault(id(value), (len(self._sets), value))
        return number, type(value), sorted(value)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, functools._lru_cache_wrapper) and not _is_importable(value):
            return _with_cache, (value.__wrapped__, value.cache_parameters())
        if not isinstance(value, CodeType) or os.path.exists(value.co_filename):
            return super().reducer_override(value)
        cell = re.sub(r".*/ipykernel_\d+/", "cell ", value.co_filename)
        self.cells[cell] = linecache.getlines(value.co_filename)
        return self.dispatch_table[CodeType](value.replace(co_filename=cell))

    def steady_bytes(self) -> bytes:
        # cloudpickle gives each class a random id.
        ids = getattr(cloudpickle.cloudpickle, "_DYNAMIC_CLASS_TRACKER_BY_CLASS", {}).values()
        pickled = blank = self.output.getvalue()
        present = sorted((it.encode() for it in ids if it.encode() in pickled), key=pickled.find)
        for one in present:
            blank = blank.replace(one, b"")
        for index, one in enumerate(present):
            steady = hashlib.sha256(b"%d" % index + blank).hexdigest()[: len(one)]
            pickled = pickled.replace(one, steady.encode())
        return pickled


def _own_modules() -> list[ModuleType]:
    """The user's, which may have been changed in memory. Compiled ones can only be imported."""
    files = {
        name: vars(module).get("__file__")
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType and module.__name__ == name
    }
    own = {name: file for name, file in files.items() if file and not is_installed(file)}
    compiled = {name.split(".")[0] for name, file in own.items() if not file.endswith(".py")}
    names = own.keys() - cloudpickle.list_registry_pickle_by_value()
    return [sys.modules[it] for it in names if it.split(".")[0] not in compiled]


def save(policy: type) -> str:
    """Returns what stands for the class where a policy is named."""
    own = _own_modules()
    pickler = _Pickler()
    try:
        for module in own:
            cloudpickle.register_pickle_by_value(module)
        pickler.dump(policy)
    except (pickle.PicklingError, TypeError) as error:
        fix = "make that object in __init__, or write the class to a file and name FILE.py:Class"
        raise InputError(f"{policy.__name__} cannot go to its runs: {error}; {fix}") from None
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    search = [os.path.abspath(it) for it in sys.path]
    content = pickle.dumps((search, pickler.cells, pickler.steady_bytes()))
    folder = cache_folder().absolute() / "policies"
    path = folder / f"{hashlib.sha256(content).hexdigest()[:32]}.pickle"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            file.write(content)
        os.replace(file.name, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error}; set VNDN_CACHE to a folder") from None
    return f"{path}:{policy.__name__}"


def load(path: str) -> Any:
    with open(path, "rb") as file:
        search, cells, pickled = pickle.load(file)
    sys.path[:0] = [it for it in search if it not in sys.path]
    for cell, lines in cells.items():
        linecache.cache[cell] = (0, None, lines, cell)
    return _Unpickler(pickled).load()
