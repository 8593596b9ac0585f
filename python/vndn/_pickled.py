"""Takes a class of a notebook or a script to the processes that run it, as it is in memory."""

import hashlib
import io
import linecache
import os
import pickle
import re
import sys
import tempfile
from types import CodeType
from typing import Any

import cloudpickle

from ._errors import InputError
from ._inputs import is_installed
from ._native import cache_folder


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """The same class gives the same bytes in the next process, so that a sweep can go on there."""

    def __init__(self) -> None:
        self.output = io.BytesIO()
        self.cells: dict[str, list[str]] = {}
        super().__init__(self.output)

    def reducer_override(self, value: Any) -> Any:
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


def save(policy: type) -> str:
    """Returns what stands for the class where a policy is named."""
    modules = {sys.modules.get(it.__module__) for it in policy.__mro__}
    files = {it: getattr(it, "__file__", None) for it in modules if it}
    own = {it for it, file in files.items() if file and not is_installed(file)}
    own = {it for it in own if it.__name__ not in cloudpickle.list_registry_pickle_by_value()}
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
    return pickle.loads(pickled)
