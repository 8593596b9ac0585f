"""Finds a scheme's class in its file, checks it, and makes its instances."""

import difflib
import functools
import inspect
import numbers
import os
import sys
from collections.abc import Iterable, Mapping
from types import ModuleType
from typing import Any

from ._application import Application
from ._errors import InputError
from ._native import NEEDS
from ._policy import Admission, Eviction, Plugin, Site

# In the order of `Hook` in rust/host/src/calls.rs.
HOOKS = (
    *("on_interest", "on_data", "on_overheard", "before_send_interest", "before_send_data"),
    *("on_message", "due", "on_timer"),
    *("after_insert", "after_hit", "after_refresh", "before_remove", "victim", "make_room"),
    *("on_enter", "on_leave", "on_end", "waits_for", "serves", "produce"),
    "may_cache",
)
BASES = (Admission, Eviction, Application)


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
    return isinstance(value, type) and issubclass(value, BASES)


def _find(file: str, name: str) -> type[Plugin]:
    if file.endswith(".pickle"):
        from . import _pickled

        names = {name: _pickled.load(file)}
    else:
        names = vars(_module(file))
    if name not in names:
        known = [key for key, it in names.items() if _is_policy(it)]
        raise InputError(f"{file} has no class `{name}`; {_choices(name, known)}")
    if not _is_policy(names[name]):
        raise InputError(
            f"`{name}` must derive from vndn.Admission or vndn.Eviction, or vndn.Application"
        )
    policy: type[Plugin] = names[name]
    return policy


class PluginClass:
    def __init__(self, file: str, name: str, settings: dict[str, Any]) -> None:
        self.policy, self._name = _find(file, name), name
        self.base = next(it for it in BASES if issubclass(self.policy, it))
        self._of_base = [it for it in HOOKS if hasattr(self.base, it)]
        self.hooks = [it for it in self._of_base if self._overrides(it, self.base)]
        self._check_attributes()
        self._check_hooks()
        self.needs = sorted({*self.policy.needs, *self.policy._kept_needs})
        self._parameters = list(inspect.signature(self.policy.__init__).parameters.values())[1:]
        self._arguments: dict[str, Any] = {}
        self._replaced: dict[str, Any] = {}
        self.defaults = {key: _shown(usual) for key, (_, usual) in self._known(None).items()}
        for key, value in settings.items():
            self._set(key, value)

    def create(self, site: Site) -> Plugin:
        instance = self.policy.__new__(self.policy)
        vars(instance)["site"] = site
        site._metrics = () if self.base is Application else tuple(self.policy.metrics)
        takes_site = {"site": site} if any(it.name == "site" for it in self._parameters) else {}
        self.policy.__init__(instance, **takes_site, **self._arguments)
        for key, value in vars(instance).items():
            if (
                key in ("needs", "eviction", "metrics")
                or key in self._of_base
                and key not in self.hooks
            ):
                raise InputError(
                    f"`{key}` is set in __init__, which is too late; set it in the class"
                )
            if key in self._replaced and value == self._replaced[key]:
                raise InputError(f"__init__ puts `{key}` back to {value!r}; make it an argument")
        return instance

    def strays(self) -> list[str]:
        """Methods that are named like hooks, and are none."""
        named = [it for it in dir(self.policy) if it.startswith(("on_", "after_", "before_"))]
        return [it for it in named if it not in self._of_base]

    def nodes(self) -> str | None:
        """Where an application runs."""
        if not issubclass(self.policy, Application):
            return None
        nodes = self.policy.nodes
        if nodes not in (kinds := ("all", "vehicles", "rsus", "routers", "base-stations")):
            raise InputError(
                f"{self._name}: unknown nodes `{nodes}`; {_choices(str(nodes), kinds)}"
            )
        return nodes

    def metrics(self) -> list[tuple[str, bool]]:
        """Each metric, with whether it is a sum."""
        metrics = self.policy.metrics
        if not isinstance(metrics, Mapping) or set(metrics.values()) - {"mean", "sum"}:
            raise InputError(f'{self._name}: write metrics = {{"delay_s": "mean", "sent": "sum"}}')
        return [(name, kind == "sum") for name, kind in metrics.items()]

    def _overrides(self, hook: str, base: type) -> bool:
        return getattr(self.policy, hook) is not getattr(base, hook)

    def _check_attributes(self) -> None:
        name = self._name
        if sum(issubclass(self.policy, it) for it in BASES) > 1:
            raise InputError(f"{name} is two kinds of scheme; write a class for each")
        for attribute in ("needs", "files"):
            if isinstance(value := getattr(self.policy, attribute), str | os.PathLike):
                raise InputError(f"{name}: write {attribute} = ({value!r},), with the comma")
        for need in self.policy.needs:
            if need not in NEEDS:
                raise InputError(f"{name}: unknown need `{need}`; {_choices(str(need), NEEDS)}")
        if not isinstance(getattr(self.policy, "eviction", ""), str):
            raise InputError(f"{name}: `eviction` takes a name; set cache.eviction to a class")

    def _check_hooks(self) -> None:
        name, unused = self._name, set(self._of_base) - set(self.hooks)
        for method in self.strays():
            for near in difflib.get_close_matches(method, unused, 1, 0.9):
                raise InputError(f"{name}: `{method}` is no hook; did you mean `{near}`?")
        chooser = "make_room" if "make_room" in self.hooks else "victim"
        required = {Admission: ["on_data"], Eviction: ["after_insert", "before_remove", chooser]}
        for hook in required.get(self.base, []):
            if hook in unused:
                raise InputError(f"{name} lacks the method `{hook}`")
        keeper = next(it for it in self.policy.__mro__ if "_kept_hooks" in vars(it))
        for hook in self.policy._kept_hooks:
            if self._overrides(hook, keeper):
                raise InputError(f"{name}: `{hook}` makes the observations; override only `act`")

    def _named_parameters(self) -> list[inspect.Parameter]:
        return [it for it in self._parameters if it.kind not in (it.VAR_POSITIONAL, it.VAR_KEYWORD)]

    def _known(self, value: Any) -> dict[str, tuple[str, Any]]:
        """Each key's setting and default. `value` stands in where an argument has no default."""
        attributes = {it: getattr(self.policy, it, None) for it in dir(self.policy)}
        parameters = {
            it.name: value if it.default is it.empty and it.name != "site" else it.default
            for it in self._named_parameters()
        }
        return {
            setting.lower(): (setting, usual)
            for setting, usual in (attributes | parameters).items()
            if _kind(usual) and setting[0] != "_" and setting not in ("eviction", "nodes")
        }

    def _set(self, key: str, value: Any) -> None:
        known = self._known(value)
        place = key if self.base is Application else f"python.{self._name.lower()}.{key}"
        if key not in known:
            problem = f"{self._name} has no such number, text or truth value"
            raise InputError(f"`{place}`: {problem}; {_choices(key, known)}")
        setting, usual = known[key]
        if _kind(value) is not _kind(usual):
            raise InputError(f"`{place}` takes a value like {usual!r}, not {value!r}")
        if any(it.name == setting for it in self._named_parameters()):
            self._arguments[setting] = value
        elif value != usual:
            self._replaced[setting] = usual
            for heir in self.policy.__subclasses__():
                setattr(heir, setting, getattr(heir, setting))
            setattr(self.policy, setting, value)


def _shown(setting: object) -> str:
    """As a scenario would write it."""
    return str(setting).lower() if isinstance(setting, bool) else str(setting)


def _kind(setting: object) -> type | None:
    return next((it for it in (bool, numbers.Real, str) if isinstance(setting, it)), None)
