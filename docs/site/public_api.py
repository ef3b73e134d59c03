# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds all that is public. The reference shows it, and a test holds its docstrings to it."""

import dataclasses
import enum
import inspect
import re
import sys
from collections.abc import Iterator
from types import ModuleType
from typing import Any

# The scheduler calls these, and users do not.
_GNU_RADIO_METHODS = {
    *("start", "stop", "forecast", "work", "general_work"),
    *("to_basic_block", "set_msg_handler"),
}


def is_ours(thing: Any) -> bool:
    return str(getattr(thing, "__module__", "")).startswith("gnuradio.wiretap")


def exported(module: ModuleType) -> dict[str, Any]:
    things = {name: getattr(module, name) for name in module.__all__}
    return {name: thing for name, thing in things.items() if callable(thing)}


def members(owner: Any) -> dict[str, Any]:
    """A class's methods and properties, with those that it inherits from our own classes."""
    bases = filter(is_ours, getattr(owner, "__mro__", ()))
    names = [name for base in bases for name in vars(base) if name[0] != "_" or name == "__call__"]
    hidden = _GNU_RADIO_METHODS | set(fields(owner))
    found = {name: inspect.getattr_static(owner, name) for name in names if name not in hidden}
    return {
        name: getattr(owner, name)
        for name, member in found.items()
        if isinstance(member, property) or inspect.isroutine(member)
    }


def fields(owner: Any) -> list[str]:
    """Of a dataclass or a named tuple."""
    if dataclasses.is_dataclass(owner):
        return [field.name for field in dataclasses.fields(owner) if field.name[0] != "_"]
    return list(getattr(owner, "_fields", ()))


def signature(thing: Any) -> inspect.Signature:
    """As the caller sees it."""
    function: Any = thing.fget if isinstance(thing, property) else thing
    if inspect.isclass(thing) and inspect.isfunction(thing.__init__):
        function = thing.__init__  # a block's __new__ takes anything
    whole = inspect.signature(function)
    kept = [each for each in whole.parameters.values() if each.name != "self"]
    return whole.replace(parameters=[each for each in kept if each.name[0] != "_"])


def _classes_given_by(thing: Any) -> Iterator[type]:
    for source in [*getattr(thing, "__mro__", [thing]), *members(thing).values()]:
        function = source.fget if isinstance(source, property) else source
        if is_ours(function):
            hints = getattr(function, "__annotations__", {})
            given = [hints.get(name) for name in fields(function) or ["return"]]
            scope = vars(sys.modules[function.__module__])
            named = (scope.get(word) for word in re.findall(r"\w+", str(given)))
            yield from (each for each in named if inspect.isclass(each) and is_ours(each))


def result_types(module: ModuleType) -> dict[str, type]:
    """The classes that a user meets only as a result, or as a field of one."""
    known = list(exported(module).values())
    count = len(known)
    for thing in known:  # which grows
        known.extend(each for each in _classes_given_by(thing) if each not in known)
    # An enumeration's members equal their texts, which the field that holds one describes.
    return {each.__name__: each for each in known[count:] if not issubclass(each, enum.Enum)}
