"""What programs may rely on, as facts that must stay true: python -m tests.release.surface

Run as a module, it adds the new facts to the released ones. It never takes one away.
"""

import dataclasses
import functools
import inspect
import sys
import typing

import typer

import beryl
import beryl.client
from beryl.cli.main import app
from beryl.config.schema import Config, Section
from beryl.console.routes import Routes
from beryl.console.verbs import VERBS
from tests.support.needs import ROOT

RELEASED = ROOT / "tests" / "release" / "surface.txt"
# The one fact about a callable that a release may not add to.
NEEDS = "needs:"


def surface():
    """Each name, with its facts."""
    found = {}
    for module in beryl, beryl.client:
        for name in module.__all__:
            found |= python_surface(f"{module.__name__}.{name}", getattr(module, name))
    found |= command_surface("beryl", typer.main.get_command(app))
    found |= config_surface("beryl.toml", Config)
    found["routes"] = {each.path for each in Routes(None, []).app.routes} | set(VERBS)
    return found


def python_surface(name, thing):
    found = {name: set()}
    if inspect.ismodule(thing):
        for key, each in vars(thing).items():
            if key[0] != "_" and getattr(each, "__module__", "") == thing.__name__:
                found |= python_surface(f"{name}.{key}", each)
    elif inspect.isclass(thing):
        found[name] = {f"is:{e.__name__}" for e in thing.__mro__[1:] if e.__name__ in beryl.__all__}
        if dataclasses.is_dataclass(thing):
            found[name] |= {each.name for each in dataclasses.fields(thing)}
        elif hasattr(thing, "_fields"):
            found[name] |= {f"{at}:{each}" for at, each in enumerate(thing._fields)}
        elif inspect.isfunction(thing.__init__):
            found[name] |= call_facts(thing.__init__)
        for key in dir(thing):
            is_builtin = hasattr(tuple, key) or hasattr(Exception, key) or key[0] == "_"
            if (
                not is_builtin
                and key not in getattr(thing, "_fields", ())
                and key not in found[name]
            ):
                found |= python_surface(f"{name}.{key}", getattr(thing, key))
    elif inspect.isroutine(thing) and not isinstance(thing, functools.cached_property):
        found[name] = call_facts(thing)
    return found


def call_facts(function):
    facts = set()
    parameters = (e for e in inspect.signature(function).parameters.values() if e.name != "self")
    for at, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            facts.add("*" if each.kind == each.VAR_POSITIONAL else "**")
            continue
        facts.add(each.name if each.kind == each.KEYWORD_ONLY else f"{at}:{each.name}")
        if each.default is each.empty:
            facts.add(NEEDS + each.name)
    return facts


def command_surface(name, command):
    found = {name: set()}
    for each in command.params:
        found[name] |= {*each.opts, *each.secondary_opts, *[NEEDS + each.name] * each.required}
    for key, each in getattr(command, "commands", {}).items():
        found |= command_surface(f"{name}/{key}", each)
    return found


def config_surface(name, section):
    found = {name: set(section.model_fields)}
    for key, field in section.model_fields.items():
        found[name] |= {NEEDS + key} if field.is_required() else set()
        for each in (field.annotation, *typing.get_args(field.annotation)):
            if isinstance(each, type) and not typing.get_args(each) and issubclass(each, Section):
                found |= config_surface(f"{name}/{key}", each)
    return found


def released():
    return {name: set(facts) for name, *facts in map(str.split, RELEASED.read_text().splitlines())}


def breaks(then, now):
    """What has gone, and what has become required."""
    found = [f"{name} has gone" for name in then if name not in now]
    for name in then.keys() & now.keys():
        gone, new = then[name] - now[name], now[name] - then[name]
        found += [f"{name} has lost {each}" for each in gone if not each.startswith(NEEDS)]
        found += [f"{name} now {each}" for each in new if each.startswith(NEEDS)]
    return sorted(found)


if __name__ == "__main__":
    current = surface()
    if broken := breaks(released(), current):
        sys.exit("\n".join(broken))
    RELEASED.write_text(
        "".join(" ".join([k, *sorted(v)]) + "\n" for k, v in sorted(current.items()))
    )
