"""Checks how the files of src/ depend on one another.

No file may import itself by way of others, and a folder may use only those before it in LAYERS.
So a reader can start at any file and work downwards. Test code is exempt.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"

LAYERS = [
    "error",
    "words",
    "rejection",
    "units",
    "tables",
    "document",
    "built_in",
    "tariff",
    "reads",
    "assembly",
    "rating",
    "bills",
    "run",
    "synth",
    "ledger",
    "analysis",
    "study",
    "report",
    "commands",
    "frames",
    "cli",
    "internals",
]

Module = tuple[str, ...]


def module_of(file: Path) -> Module:
    parts = file.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def code_of(file: Path) -> str:
    """The file without its comments, its `pub(in ..)` paths and the tests at its end."""
    text = re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text(encoding="utf-8"))[0]
    return re.sub(r"^\s*//.*|pub\(in [^)]*\)", "", text, flags=re.MULTILINE)


def expand(tree: str) -> Iterator[str]:
    """Each path of a use tree such as `a::{b, c::{d, e}}`."""
    group = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if group is None:
        yield from (path.split()[0] for path in tree.split(",") if path.strip())
        return
    paths = ",".join(group[1] + item.strip() for item in group[2].split(",") if item.strip())
    yield from expand(tree[: group.start()] + paths + tree[group.end() :])


def paths_in(code: str) -> Iterator[str]:
    for tree in re.findall(r"\buse\s+([^;\"]+);", code):
        yield from expand(tree)
    # A macro's `$crate::` is resolved where the macro is used.
    yield from re.findall(r"(?<![$\w])(?:crate|super)(?:::\w+)+\b(?!::[\w{])", code)


def resolve(path: str, importer: Module, modules: set[Module]) -> Module:
    """The file that a path leads into; the importer itself for another crate's path."""
    module = importer
    for segment in path.split("::"):
        if segment == "crate":
            module = ()
        elif segment == "super":
            module = module[:-1]
        elif (*module, segment) in modules:
            module = (*module, segment)
        else:
            break
    return module


def import_graph() -> dict[Module, set[Module]]:
    files = [file for file in SOURCE.rglob("*.rs") if file != SOURCE / "main.rs"]
    modules = {module_of(file) for file in files}
    graph = {}
    for file in files:
        module = module_of(file)
        if not {"tests", "testing"} & set(module):
            graph[module] = {resolve(path, module, modules) for path in paths_in(code_of(file))}
            graph[module].discard(module)
    return graph


def name(module: Module) -> str:
    return "/".join(module) or "lib"


def layer_faults(graph: dict[Module, set[Module]]) -> Iterator[str]:
    for module, imports in sorted(graph.items()):
        for imported in sorted(imports):
            if module and imported and LAYERS.index(imported[0]) > LAYERS.index(module[0]):
                yield f"{name(module)} imports {name(imported)}, which is of a later layer"


def circles(graph: dict[Module, set[Module]]) -> Iterator[str]:
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            yield "circle: " + " -> ".join(map(name, circle))
            graph[circle[0]].discard(circle[1])


def main() -> int:
    graph = import_graph()
    faults = [*layer_faults(graph), *circles(graph)]
    print("\n".join(faults) or f"{len(graph)} files, no import circles")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
