"""What the native module calls, in a process that vndn has started for a policy."""

import atexit
import contextlib
import json
import os
import random
import sys
import traceback
from typing import Any

from ._classes import HOOKS, PluginClass
from ._errors import InputError
from ._imports import when_imported
from ._inputs import PACKAGE, Inputs, digest
from ._native import SOURCE_DIGEST
from ._policy import Site
from ._sharing import SharedState

# Python would take a file for unchanged if it had the same size and second.
sys.dont_write_bytecode = True
_inputs = Inputs()
_loaded: dict[str, PluginClass] = {}


def _package() -> str:
    return f"{SOURCE_DIGEST} {digest(*sorted(PACKAGE.glob('*.py')))}"


def _seed_global_streams(seed: int) -> None:
    random.seed(seed)
    when_imported("numpy.random", lambda it: it.seed(seed % 2**32))


def describe(wanted: str) -> str:
    described = json.loads(wanted)
    _inputs.takes_more = True
    _inputs.add([described["file"]])
    _inputs.spare_outputs()
    _seed_global_streams(0)
    found = PluginClass(**described)
    warnings = [f"{described['name']}.{method} is no hook" for method in found.strays()]
    _inputs.add(found.policy.files)
    # To see which files it reads. What goes wrong here goes wrong in its runs, and fails only them.
    with contextlib.suppress(BaseException), contextlib.redirect_stdout(None):
        found.create(Site())
    described |= {
        "kind": found.base.__name__.lower(),
        "needs": found.needs,
        "eviction": getattr(found.policy, "eviction", ""),
        "nodes": found.nodes(),
        "metrics": found.metrics(),
        "hooks": found.hooks,
        "defaults": found.defaults,
        "digests": _inputs.digests(),
        "folder": os.getcwd() if _inputs.has_relative_path else None,
        "package": _package(),
        "warnings": warnings,
    }
    return json.dumps(described)


def _load(description: str, seed: int) -> PluginClass:
    described = json.loads(description)
    if described["package"] != _package():
        raise InputError("the package vndn changed after the runs were planned; start them again")
    _inputs.expect(described["digests"])
    if described["folder"]:
        os.chdir(described["folder"])
    # Python imports a name once, so another policy's module would stand in for this one's.
    for file in described["digests"].keys() - {described["file"]}:
        other = getattr(sys.modules.get(os.path.basename(file).removesuffix(".py")), "__file__", "")
        if other and other != file and os.path.dirname(file) == os.path.dirname(described["file"]):
            raise InputError(f"{file} and {other} cannot be in one run; rename one")
    _seed_global_streams(seed)
    found = PluginClass(described["file"], described["name"], described["settings"])
    atexit.register(_warn, SharedState(found.policy))
    return found


def _warn(state: SharedState) -> None:
    """The run is over. Whoever has started this process keeps such lines with its result."""
    for warning in state.warnings():
        print(f"warning: {warning}", file=sys.stderr)


def create(description: str, site: tuple[Any, ...]) -> tuple[list[Any], list[Any]]:
    """One node's method for each hook, and the list in which it records its metrics."""
    node = Site(*site)
    if description not in _loaded:
        # Not the stream of the first node's own `rng`.
        _loaded[description] = _load(description, node.seed + 1)
    found = _loaded[description]
    instance = found.create(node)
    methods = [getattr(instance, hook) if hook in found.hooks else None for hook in HOOKS]
    return methods, node.records


def explain(error: BaseException) -> str:
    """With a traceback from the user's own code on."""
    _inputs.takes_more = True
    told = traceback.TracebackException.from_exception(error)
    own = [it for it in told.stack if not it.filename.startswith(f"{PACKAGE}/")]
    if not own and isinstance(error, InputError):
        return str(error)
    told.stack = traceback.StackSummary.from_list(own or told.stack[-1:])
    return "it raised an exception\n" + "".join(told.format()).rstrip()
