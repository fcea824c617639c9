"""Fails if files of the library import each other in a circle, or a folder imports a later one.

An import counts for the file that defines the name, so a `mod.rs` that only passes names on is in no circle.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "crates" / "bimonotone" / "src"
#: Each folder may import those of a lower floor. The two wings, counting and fitting, share none but the base.
FLOORS = {
    "runtime": 0,
    "geometry": 1,
    "count": 2,
    "paper/algorithms": 2,
    "family": 3,
    "paper": 4,
    "fit": 2,
    "files": 5,
    "pictures": 5,
}

Name = tuple[str, ...]


def module_of(file: Path) -> Name:
    parts = file.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def folder_of(module: Name) -> str:
    return "/".join(module[:2]) if "/".join(module[:2]) in FLOORS else module[0]


def may_import(user: str, used: str) -> bool:
    joins_wings = used == "fit" and user in ("family", "paper")
    return user == used or (FLOORS[used] < FLOORS[user] and not joins_wings)


def leaves(tree: str) -> list[str]:
    """The paths of a `use` tree."""
    tree = re.sub(r"\s+", "", re.sub(r" as \w+", "", tree))
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        paths = [group[1] + leaf for leaf in group[2].split(",") if leaf]
        tree = tree[: group.start()] + ",".join(paths) + tree[group.end() :]
    return [path.removesuffix("::self") for path in tree.split(",")]


def paths_in(file: Path, passed_on: bool) -> Iterator[Name]:
    """What a file imports, or else what it passes on, from the crate's root. Tests may import anything."""
    text, module = file.read_text().split("#[cfg(test)]\nmod ")[0], module_of(file)
    for visibility, tree in re.findall(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]+);", text, re.MULTILINE):
        for path in leaves(tree) if bool(visibility) == passed_on else []:
            names = path.split("::")
            steps_up = names.count("super")
            if names[0] == "crate":
                yield tuple(names[1:])
            else:
                yield module[: len(module) - steps_up] + tuple(
                    name for name in names if name not in ("self", "super")
                )


def main() -> None:
    files = {module_of(file): file for file in SOURCE.rglob("*.rs") if file.stem != "tests"}
    passed_on = {(*module, path[-1]): path for module, file in files.items() for path in paths_in(file, True)}

    def home(path: Name) -> Name:
        for length in range(len(path), 0, -1):
            if path[:length] in files:
                return path[:length]
            if passed_on.get(path[:length], path) != path:
                return home(passed_on[path[:length]])
        return ()

    imports = {
        module: {home(path) for path in paths_in(file, False)} - {module, ()}
        for module, file in files.items()
    }
    faults = [
        f"{'/'.join(user)} imports {'/'.join(used)}"
        for user, all_used in imports.items()
        for used in all_used
        if user and not may_import(folder_of(user), folder_of(used))
    ]
    while True:
        try:
            TopologicalSorter(imports).prepare()
            break
        except CycleError as error:
            circle = error.args[1]
            faults.append("a circle: " + " <- ".join("/".join(module) for module in circle))
            imports[circle[1]].remove(circle[0])
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
