"""Finds a policy's class in its file, checks it, and makes its instances."""

import difflib
import functools
import inspect
import os
import sys
from collections.abc import Iterable
from types import ModuleType
from typing import Any

from ._errors import InputError
from ._native import NEEDS
from ._policy import Admission, Eviction, Policy, Site

# In the order of `Hook` in rust/scenario/src/python/calls.rs.
HOOKS = (
    *("on_interest", "on_data", "on_overheard", "before_send_interest", "before_send_data"),
    *("on_message", "due", "on_timer"),
    *("after_insert", "after_hit", "after_refresh", "before_remove", "victim", "make_room"),
)


def _choices(name: str, known: Iterable[str]) -> str:
    known = list(known)
    near = difflib.get_close_matches(name, known, 1)
    return f"did you mean `{near[0]}`?" if near else f"there is {', '.join(known) or 'none'}"


@functools.cache
def _module(file: str) -> ModuleType:
    """Run as Python runs a script, but under another name than `__main__`."""
    module = ModuleType(f"vndn_policy_{_module.cache_info().currsize}")
    module.__file__ = file
    sys.modules[module.__name__] = module
    sys.path.insert(0, os.path.dirname(file))
    with open(file, "rb") as source:
        code = compile(source.read(), file, "exec")
    exec(code, vars(module))
    return module


def _is_policy(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Admission | Eviction)


def _find(file: str, name: str) -> type[Policy]:
    if file.endswith(".pickle"):
        from . import _pickled

        names = {name: _pickled.load(file)}
    else:
        names = vars(_module(file))
    if name not in names:
        known = [key for key, it in names.items() if _is_policy(it)]
        raise InputError(f"{file} has no class `{name}`; {_choices(name, known)}")
    if not _is_policy(names[name]):
        raise InputError(f"`{name}` must derive from vndn.Admission or vndn.Eviction")
    policy: type[Policy] = names[name]
    return policy


class PolicyClass:
    def __init__(self, file: str, name: str, settings: dict[str, Any]) -> None:
        self.policy = _find(file, name)
        self.base = Admission if issubclass(self.policy, Admission) else Eviction
        own = [it for it in HOOKS if hasattr(self.base, it)]
        self.hooks = [it for it in own if getattr(self.policy, it) is not getattr(self.base, it)]
        self._check(name, own)
        self._parameters = list(inspect.signature(self.policy.__init__).parameters.values())[1:]
        self._arguments: dict[str, Any] = {}
        for key, value in settings.items():
            self._set(name, key, value)

    def create(self, site: Site) -> Policy:
        instance = self.policy.__new__(self.policy)
        instance.site = site
        takes_site = {"site": site} if any(it.name == "site" for it in self._parameters) else {}
        self.policy.__init__(instance, **takes_site, **self._arguments)
        return instance

    def _check(self, name: str, hooks: list[str]) -> None:
        for attribute in ("needs", "files"):
            if isinstance(value := getattr(self.policy, attribute), str | os.PathLike):
                raise InputError(f"{name}: write {attribute} = ({value!r},), with the comma")
        for need in self.policy.needs:
            if need not in NEEDS:
                raise InputError(f"{name}: unknown need `{need}`; {_choices(str(need), NEEDS)}")
        if not isinstance(getattr(self.policy, "eviction", ""), str):
            raise InputError(f"{name}: `eviction` takes a name; set cache.eviction to a class")
        # A misspelt hook would never be called.
        for method in dir(self.policy):
            near = difflib.get_close_matches(method, set(hooks) - set(self.hooks), 1, 0.9)
            if near and method not in hooks and not method.startswith("_"):
                raise InputError(f"{name}: `{method}` is no hook; did you mean `{near[0]}`?")
        chooser = "make_room" if "make_room" in self.hooks else "victim"
        required = ["on_data"] if "on_data" in hooks else ["after_insert", "before_remove", chooser]
        for hook in set(required) - set(self.hooks):
            raise InputError(f"{name} lacks the method `{hook}`")

    def _set(self, name: str, key: str, value: Any) -> None:
        attributes = {it: getattr(self.policy, it, None) for it in dir(self.policy)}
        parameters = {it.name: it.default for it in self._parameters}
        known = {
            setting.lower(): (setting, usual)
            for setting, usual in (attributes | parameters).items()
            if isinstance(usual, int | float | str) and setting[0] != "_" and setting != "eviction"
        }
        place = f"python.{name.lower()}.{key}"
        if key not in known:
            raise InputError(f"`{place}`: {name} has no such setting; {_choices(key, known)}")
        setting, usual = known[key]
        kinds = {type(usual), type(value)}
        if len(kinds) > 1 and not all(it is int or issubclass(it, float) for it in kinds):
            raise InputError(f"`{place}` takes a value like {usual!r}, not {value!r}")
        if setting in parameters:
            self._arguments[setting] = value
            return
        for heir in self.policy.__subclasses__():
            setattr(heir, setting, getattr(heir, setting))
        setattr(self.policy, setting, value)
