"""The shape of the Rust source: layers in the order of the manual, and no two files that import each other."""

import graphlib
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
SOURCE = ROOT / "src"


def module_of(path):
    return tuple(part for part in path.relative_to(SOURCE).with_suffix("").parts if part not in ("mod", "lib"))


def code_of(path):
    code = re.sub(r"//.*", "", path.read_text())
    return re.split(r"#\[cfg\((?:test|all\(test.*)\)\]\n(?:pub\S* )?mod \w+ \{", code)[0]


CODE = {module_of(path): code_of(path) for path in SOURCE.rglob("*.rs") if not {"main", "tests"} & set(module_of(path))}


def spread(tree):
    """`a::{b, c::{d}}` as the paths `a::b` and `a::c::d`."""
    inner = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    while inner:
        names = [name.strip() for name in inner[2].split(",") if name.strip()]
        tree = tree[: inner.start()] + ",".join(inner[1] + name for name in names) + tree[inner.end() :]
        inner = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    return [path.split(" as ")[0].strip().split("::") for path in tree.split(",")]


def uses(module, visibility=""):
    return [path for tree in re.findall(visibility + r"\buse ([^;<]+);", CODE[module]) for path in spread(tree)]


def defining_file(module, path):
    """Follows a path from `module`, through re-exports; None if it leaves the crate."""
    if path[0] not in ("crate", "super", "self") and (*module, path[0]) not in CODE:
        return None
    for name in path:
        if name in ("crate", "super", "self"):
            module = {"crate": (), "super": module[:-1], "self": module}[name]
        elif (*module, name) in CODE:
            module = (*module, name)
        else:
            exports = [export for export in uses(module, r"pub\S* ") if export[-1] == name]
            return defining_file(module, exports[0]) if exports else module
    return module


def imports(module):
    inline = [path.split("::") for path in re.findall(r"(?<!in )\b(?:crate|super)(?:::\w+)+(?![\w:]*\{)", CODE[module])]
    return {defining_file(module, path) for path in uses(module) + inline} - {None, (), module}


def test_each_folder_uses_only_those_above_it_in_the_manual():
    layers = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE)
    assert set(layers) == {module[0] for module in CODE if module}
    for module in filter(None, CODE):
        for used in imports(module):
            assert layers.index(used[0]) <= layers.index(module[0]), f"{module} uses {used}"


def test_no_files_import_each_other_even_in_a_ring():
    graph = {module: imports(module) for module in CODE}
    assert ("pattern", "bitboard") in graph["env",]
    graphlib.TopologicalSorter(graph).prepare()
