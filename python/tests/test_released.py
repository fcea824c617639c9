"""Holds the package against what was released, and the wheel's notices against the crates that it links.

The package is described by facts, one a line, so chosen that an addition keeps the old facts true.
"""

import dataclasses
import inspect
import os
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

import bimonotone
from bimonotone import cluster, sklearn

ROOT = Path(__file__).parents[2]
RELEASED = Path(__file__).with_name("released.txt")
PROTOCOLS = {f"__{name}__" for name in ["bool", "call", "contains", "eq", "getitem", "hash", "iter", "len"]}
PROTOCOLS |= {"_repr_svg_", "_repr_latex_"}


def describe_function(name, function):
    signature = inspect.signature(function)
    parameters = [parameter for parameter in signature.parameters.values() if parameter.name != "self"]
    required = [
        p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    ]
    yield f"{name} requires ({', '.join(required)})"
    if isinstance(signature.return_annotation, str):
        yield f"{name} returns {signature.return_annotation}"
    for place, parameter in enumerate(parameters, 1):
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{name} takes {parameter.name} in place {place}"
        if parameter.kind != parameter.POSITIONAL_ONLY:
            yield f"{name} takes {parameter.replace(annotation=parameter.empty)}"


def describe_class(name, kind):
    for base in kind.__mro__[1:]:
        if not base.__name__.startswith("_"):
            yield f"{name} is a subclass of {base.__name__}"
    if dataclasses.is_dataclass(kind):
        yield from describe_function(name, kind)
        yield from (f"{name}.{field.name} returns {field.type}" for field in dataclasses.fields(kind))
    # The other classes are made by functions, so their constructors are private.
    for key, member in inspect.getmembers(kind):
        if key.startswith("_") and key not in PROTOCOLS:
            continue
        if isinstance(member, property):
            yield f"{name}.{key} returns {inspect.signature(member.fget).return_annotation}"
        elif inspect.isfunction(member) or inspect.ismethod(member):
            yield from [f"{name}.{key}"] if key in PROTOCOLS else describe_function(f"{name}.{key}", member)


def describe_module(module):
    for key in module.__all__:
        name, thing = f"{module.__name__}.{key}", getattr(module, key)
        yield name
        if inspect.isclass(thing):
            yield from describe_class(name, thing)
        elif callable(thing):
            yield from describe_function(name, thing)


def test_released_names_are_kept():
    facts = {*describe_module(bimonotone), *describe_module(cluster), *describe_module(sklearn)}
    lost = set(RELEASED.read_text().splitlines()) - facts
    assert not lost, "this was released, and must stay true:\n" + "\n".join(sorted(lost))
    if "RECORD_RELEASE" in os.environ:
        RELEASED.write_text("".join(f"{fact}\n" for fact in sorted(facts)))


def test_the_package_carries_the_notices_of_what_it_links():
    made = subprocess.run(
        [sys.executable, ROOT / "scripts" / "notices.py"], stdout=subprocess.PIPE, check=True
    )
    shipped = [
        file.read_binary() for file in distribution("bimonotone").files if file.name == "LICENSE-THIRD-PARTY"
    ]
    is_current = shipped == [made.stdout]
    assert is_current, "run `python3 scripts/notices.py > LICENSE-THIRD-PARTY`, and build again"
    for holder in [b"Bitstream", b"WHATWG", b"Yevhenii Reizner"]:
        assert holder in made.stdout
