"""Describes the interface of whichever release is imported, so that two can be compared.

A part, such as a command or a function, `has` facts that callers may rely on, and `needs` things
of them. A later release may have more and need less.
"""

import dataclasses
import inspect
import pkgutil
import re
from contextlib import suppress
from enum import Enum

from celery import current_app
from django.apps import apps
from django.core.management import BaseCommand, get_commands, load_command_class
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

PACKAGES = ("config", "costing", "mortality", "coding", "va_field", "core")
METHODS = ("get", "post", "put", "patch", "delete")
PLAIN = (bool, int, float, str, type(None))


def part(has=(), needs=()):
    facts = {"has": sorted(set(has)), "needs": sorted(set(needs))}
    return {key: each for key, each in facts.items() if each}


def breaches(promised, present):
    found = []
    for name, was in promised.items():
        if name not in present:
            found.append(f"{name} is gone")
            continue
        had, now = set(was.get("has", ())), present[name]
        found += [f"{name} has lost {fact}" for fact in sorted(had - set(now.get("has", ())))]
        for need in sorted(set(now.get("needs", ())) - set(was.get("needs", ()))):
            # An old caller sends no new object, so what that object needs is nothing to them.
            owner = need.rpartition(".")[0].removesuffix("[]")
            if owner in ("", "body") or any(fact.startswith(f"{owner}:") for fact in had):
                found.append(f"{name} now needs {need}")
    return found


def is_ours(dotted_name):
    return dotted_name.partition(".")[0] in PACKAGES


def commands():
    djangos = BaseCommand().create_parser("", "")._option_string_actions
    return {
        name: _command(load_command_class(app, name).create_parser("", name), djangos)
        for name, app in get_commands().items()
        if is_ours(app)
    }


def _command(parser, djangos):
    has, needs = [], []
    positions = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        names = action.option_strings or [f"{positions.index(action)}: {action.dest}"]
        for name in set(names) - set(djangos):
            has += [f"{name} (values: {1 if action.nargs is None else action.nargs})"]
            has += [f"{name} {choice}" for choice in action.choices or ()]
            if action.default and isinstance(action.default, PLAIN):
                has.append(f"{name} = {action.default}")
        if action.required:
            needs.append(names[-1])
    for group in parser._mutually_exclusive_groups:
        if group.required:
            needs.append(" or ".join(action.dest for action in group._group_actions))
    return part(has, needs)


def routes(patterns=None, prefix="/"):
    found = {}
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        pattern = re.sub(r"\?P<\w+>|^\^|\$$", "", str(entry.pattern))
        pattern = prefix + re.sub(r"<(?:(\w+):)?\w+>", lambda m: f"<{m[1] or 'str'}>", pattern)
        if isinstance(entry, URLResolver):
            found = routes(entry.url_patterns, pattern) | found
        else:
            found.setdefault(pattern, part(map(str.upper, _methods(entry.callback))))
    return found


def _methods(view):
    if view_class := getattr(view, "cls", None) or getattr(view, "view_class", None):
        handled = getattr(view, "actions", None) or dir(view_class)
        return [
            name for name in METHODS if name in handled and name in view_class.http_method_names
        ]
    # A function's methods are known only to a decorator: Django's, or the one for OpenRosa.
    while view:
        enclosed = inspect.getclosurevars(view).nonlocals if inspect.isfunction(view) else {}
        if listed := enclosed.get("request_method_list") or enclosed.get("methods"):
            return listed
        view = getattr(view, "__wrapped__", None)
    return ["get", "post"]


def api():
    schema = SchemaGenerator().get_schema(public=True)
    components = schema["components"]["schemas"]
    return {
        f"{method.upper()} {re.sub(r'{[^}]*}', '{}', path)}": _operation(operation, components)
        for path, operations in schema["paths"].items()
        for method, operation in operations.items()
    }


def _operation(operation, components):
    has, needs, sent = [], [], []
    for parameter in operation.get("parameters", ()):
        if parameter["in"] != "path":
            name = f"{parameter['in']} {parameter['name']}"
            sent += _fields(name, parameter["schema"], components)
            needs += [name] * parameter.get("required", False)
    for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
        has.append(f"takes {media_type}")
        sent += _fields("body", content["schema"], components)
    needs += [f"{name}.{field}" for name, schema in sent for field in schema.get("required", ())]
    has += [f"{name}: null" for name, schema in sent if schema.get("nullable")]
    given = []
    for status, response in operation["responses"].items():
        has.append(f"gives {status}")
        for media_type, content in response.get("content", {}).items():
            has.append(f"gives {status} {media_type}")
            given += _fields(status, content["schema"], components)
    for name, schema in sent + given:
        has.append(f"{name}: {schema.get('type', 'any')}")
        has += [f"{name} = {choice}" for choice in schema.get("enum", ())]
    return part(has, needs)


def _fields(name, schema, components, within=()):
    """Each field by its path, so that components may be renamed, split or merged."""
    if reference := schema.get("$ref"):
        if reference not in within:
            component = components[reference.rpartition("/")[2]]
            yield from _fields(name, component, components, (*within, reference))
        return
    alternatives = [each for key in ("allOf", "oneOf", "anyOf") for each in schema.get(key, ())]
    if schema.get("nullable") or not alternatives:
        yield name, schema
    inner = [(name, each) for each in alternatives]
    inner += [(f"{name}.{field}", each) for field, each in schema.get("properties", {}).items()]
    inner += [(f"{name}[]", schema.get("items")), (f"{name}.*", schema.get("additionalProperties"))]
    for path, each in inner:
        if isinstance(each, dict):
            yield from _fields(path, each, components, within)


def tasks():
    current_app.loader.import_default_modules()
    return {name: _call(task.run) for name, task in current_app.tasks.items() if is_ours(name)}


def models():
    return {model._meta.label: {} for model in apps.get_models() if is_ours(model.__module__)}


def python_names(names):
    """Describe those that exist of `names`, written as `module:name` or `module:Class.name`."""
    found = {}
    for name in names:
        with suppress(ImportError, AttributeError):
            found[name] = _python_object(pkgutil.resolve_name(name))
    return found


def _python_object(thing):
    if not callable(thing):
        return {}
    if not inspect.isclass(thing):
        return _call(thing)
    has = [f"attribute {name}" for name in members(thing)]
    if dataclasses.is_dataclass(thing):
        has += [f"field {field.name}" for field in dataclasses.fields(thing)]
    # Callers catch exceptions by their bases, and unpack named tuples.
    if issubclass(thing, Exception | tuple | dict | str):
        has += [f"base {base.__name__}" for base in thing.__mro__[1:-1]]
    if issubclass(thing, dict):
        has += [f"key {name}" for name in thing.__annotations__]
    call = {} if issubclass(thing, Enum) else _call(thing)
    return part([*has, *call.get("has", ())], call.get("needs", ()))


def members(cls):
    owners = [base for base in cls.__mro__ if is_ours(base.__module__)]
    fields = getattr(cls, "__dataclass_fields__", ())
    names = {name for base in owners for name in vars(base) if name not in fields}
    return sorted(name for name in names if not name.startswith("_") or name == "__call__")


def _call(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # A class with a built-in constructor.
        return {}
    has, needs = ["a call"], []
    for position, each in enumerate(parameters):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            has.append(each.kind.description)
            continue
        place = "" if each.kind == each.KEYWORD_ONLY else f" at {position}"
        has.append(f"{each.name}{place}{' only' * (each.kind == each.POSITIONAL_ONLY)}")
        if each.default is each.empty:
            needs.append(each.name)
        elif type(each.default) in PLAIN and each.name != "version":
            has.append(f"{each.name} = {each.default!r}")
    return part(has, needs)
