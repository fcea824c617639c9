"""Turns rustdoc's JSON for the library into Rust that compiles for as long as each item in it keeps its type."""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

CRATE = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
HEAD = """\
//! The released items of the library. This stops compiling when one goes or changes.
//!
//! Made by `scripts/record-release`; do not edit it to make it compile.

#![allow(dead_code, clippy::all)]

use std::{fmt::Debug, panic::{RefUnwindSafe, UnwindSafe}};

use bimonotone::*;
"""
#: The automatic traits that stable Rust can name.
AUTOMATIC = {"Send", "Sync", "Unpin", "UnwindSafe", "RefUnwindSafe"}
#: The names of the standard library that need no path here.
IN_SCOPE = {
    "AsRef",
    "Clone",
    "Copy",
    "Debug",
    "Default",
    "Eq",
    "From",
    "Into",
    "Option",
    "PartialEq",
    "String",
    "Vec",
} | AUTOMATIC


def item(number: int) -> Any:
    return CRATE["index"][str(number)]


def path(node: Any) -> str:
    crate, *modules, name = CRATE["paths"][str(node["id"])]["path"]
    if crate in ("std", "core", "alloc") and name not in IN_SCOPE:
        # Deeper modules are private, but for this one.
        name = "::".join(["std", *modules[: 2 if "atomic" in modules else 1], name])
    match node["args"]:
        case {"angle_bracketed": {"args": arguments, "constraints": constraints}} if arguments or constraints:
            parts = [part.get("lifetime") or rust(part["type"]) for part in arguments]
            parts += [part["name"] + binding(part["binding"]) for part in constraints]
            return f"{name}<{', '.join(parts)}>"
        case {"parenthesized": {"inputs": inputs, "output": output}}:
            return f"{name}({', '.join(map(rust, inputs))})" + (f" -> {rust(output)}" if output else "")
    return str(name)


def binding(node: Any) -> str:
    return f" = {rust(node['equality']['type'])}" if "equality" in node else f": {bounds(node['constraint'])}"


def bounds(nodes: Any) -> str:
    def bound(node: Any) -> str:
        if "use" in node:
            return f"use<{', '.join(name for part in node['use'] for name in part.values())}>"
        return str(node.get("outlives") or path(node["trait_bound"]["trait"]))

    return " + ".join(map(bound, nodes))


def rust(node: Any) -> str:
    match node:
        case {"resolved_path": named}:
            return path(named)
        case {"generic": name} | {"primitive": name}:
            return str(name)
        case {"borrowed_ref": {"lifetime": lifetime, "is_mutable": is_mutable, "type": inner}}:
            return f"&{lifetime + ' ' if lifetime else ''}{'mut ' * is_mutable}{rust(inner)}"
        case {"slice": inner}:
            return f"[{rust(inner)}]"
        case {"array": {"type": inner, "len": size}}:
            return f"[{rust(inner)}; {size}]"
        case {"tuple": parts}:
            return f"({''.join(rust(part) + ',' for part in parts)})"
        case {"impl_trait": nodes}:
            return f"impl {bounds(nodes)}"
        case {"function_pointer": {"sig": {"inputs": inputs, "output": output}}}:
            return f"fn({', '.join(rust(kind) for _, kind in inputs)}) -> {rust(output)}"
        case {"dyn_trait": {"traits": traits}}:
            return "dyn " + " + ".join(path(part["trait"]) for part in traits)
    sys.exit(f"teach this script to write the type {node}")


def generics(node: Any) -> list[str]:
    if node["where_predicates"]:
        sys.exit(f"teach this script to write the where clause of {node}")
    kinds = [(part["name"], part["kind"].get("type")) for part in node["params"]]
    return [
        f"{name}: {bounds(kind['bounds'])}" if kind else name
        for name, kind in kinds
        if not (kind and kind["is_synthetic"])
    ]


def function(name: str, node: Any, owner: str) -> str:
    """A pointer of the exact type, or where none can be written, a caller with the same signature."""
    inputs = [rust(kind) for _, kind in node["sig"]["inputs"]]
    output = rust(node["sig"]["output"]) if node["sig"]["output"] else "()"
    parameters = generics(node["generics"])
    if inputs and re.match(r"&(mut )?Self", inputs[0]) and re.search(r"&(?!')|'_", output):
        parameters.insert(0, "'s")
        inputs[0], output = "&'s " + inputs[0][1:], re.sub(r"&(?!')", "&'s ", output).replace("'_", "'s")
    if "impl " in "".join([*inputs, output]) or any(part[0] != "'" for part in parameters):
        named = ", ".join(f"a{at}: {kind}" for at, kind in enumerate(inputs))
        passed = ", ".join(f"a{at}" for at in range(len(inputs)))
        check = (
            f"fn {name.split('::')[-1]}<{', '.join(parameters)}>({named}) -> {output} {{ {name}({passed}) }}"
        )
    else:
        binder = f"for<{', '.join(parameters)}> " if parameters else ""
        check = f"const _: {binder}fn({', '.join(inputs)}) -> {output} = {name};"
    return re.sub(r"\bSelf\b", owner, check).replace(" -> ()", "")


def pattern(name: str, kind: Any, is_open: bool) -> str:
    """A match arm that binds each public field, and names its type."""
    if isinstance(kind, str):
        return f"{name}{' { .. }' * is_open} => {{}}"
    [shape] = kind.values()
    numbers = shape if isinstance(shape, list) else shape["fields"]
    is_open |= None in numbers or (isinstance(shape, dict) and shape["has_stripped_fields"])
    fields = [item(number) for number in numbers if number is not None]
    names = [f"f{field['name']}" if field["name"].isdigit() else field["name"] for field in fields]
    bound = [
        name if name == field["name"] else f"{field['name']}: {name}"
        for name, field in zip(names, fields, strict=True)
    ]
    typed = (
        f"let _: {rust(field['inner']['struct_field'])} = {name};"
        for name, field in zip(names, fields, strict=True)
    )
    return f"{name} {{ {', '.join(bound + ['..'] * is_open)} }} => {{ {''.join(typed)} }}"


def shape(thing: Any, node: Any) -> Iterator[str]:
    """A type that users could build or match in full must stay so."""
    name, is_open = thing["name"], "non_exhaustive" in thing["attrs"]
    if "variants" in node:
        arms = [
            pattern(
                f"{name}::{part['name']}", part["inner"]["variant"]["kind"], "non_exhaustive" in part["attrs"]
            )
            for part in map(item, node["variants"])
        ] + ["_ => {}"] * is_open
    else:
        arms = [pattern(name, node["kind"], is_open)]
    if not arms[0].startswith(f"{name} {{ .. }}"):
        lifetimes = f"<{', '.join(generics(node['generics']))}>".replace("<>", "")
        yield f"fn shape{lifetimes}(value: {name}{lifetimes}) {{ match value {{ {' '.join(arms)} }} }}"


def checks(thing: Any) -> Iterator[str]:
    name, [(kind, node)] = thing["name"], thing["inner"].items()
    if kind == "function":
        yield function(name, node, "")
    elif kind == "type_alias":
        names = ", ".join(part["name"] for part in node["generics"]["params"])
        yield f"fn alias<{names}>(value: {name}<{names}>) -> {rust(node['type'])} {{ value }}"
    elif kind in ("struct", "enum"):
        yield from shape(thing, node)
        yield from implementations(name, [item(number)["inner"]["impl"] for number in node["impls"]])
    else:
        sys.exit(f"teach this script to check a {kind}")


def implementations(name: str, blocks: list[Any]) -> Iterator[str]:
    traits: dict[str, list[str]] = {}
    for block in blocks:
        if block["blanket_impl"] or block["is_negative"]:
            continue
        owner, members = (
            rust(block["for"]),
            [item(number) for number in block["items"] if str(number) in CRATE["index"]],
        )
        if block["trait"] is None:
            for member in members:
                match member["inner"]:
                    case {"function": node}:
                        yield function(f"{name}::{member['name']}", node, owner)
                    case {"assoc_const": node}:
                        yield f"const _: {rust(node['type']).replace('Self', owner)} = {name}::{member['name']};"
            continue
        trait = path(block["trait"])
        if trait.endswith("StructuralPartialEq") or (
            block["is_synthetic"] and trait.split("::")[-1] not in AUTOMATIC
        ):
            continue
        kinds = [
            f"{part['name']} = {rust(part['inner']['assoc_type']['type'])}"
            for part in members
            if "assoc_type" in part["inner"]
        ]
        if kinds:
            trait = f"{trait[:-1] + ', ' if trait.endswith('>') else trait + '<'}{', '.join(kinds)}>"
        traits.setdefault(re.sub(r"'\w+", "'static", owner), []).append(re.sub(r"&(?!')", "&'static ", trait))
    # A bound without a type parameter is an error if it does not hold.
    yield (
        "fn traits() where "
        + "".join(f"{owner}: {' + '.join(sorted(found))}," for owner, found in traits.items())
        + "{}"
    )


if __name__ == "__main__":
    exported = [item(number) for number in item(CRATE["root"])["inner"]["module"]["items"]]
    things = [item(thing["inner"]["use"]["id"]) if "use" in thing["inner"] else thing for thing in exported]
    print(HEAD)
    for thing in sorted(things, key=lambda thing: thing["name"]):
        print("const _: () = {", *checks(thing), "};\n", sep="\n")
