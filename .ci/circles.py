#!/usr/bin/env python3
"""Fail if two files of src/ import each other, however indirectly, or two of its top-level modules do."""
import re
import sys
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Module = tuple[str, ...]
SOURCE = Path(__file__).resolve().parent.parent / "src"


def module_of(path: Path) -> Module:
    parts = path.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


FILES: dict[Module, str] = {
    module_of(path): re.sub(r"//.*", "", path.read_text(encoding="utf-8").split("#[cfg(test)]")[0]) for path in SOURCE.rglob("*.rs")
    if not {"tests", "testing"} & set(module_of(path))
}
USE = re.compile(r"^\s*(pub(?:\([^)]*\))? )?use ([^;]*);", re.MULTILINE)


def used_paths(module: Module, with_exports: bool) -> list[list[str]]:
    paths = []
    for exported, text in USE.findall(FILES[module]):
        stem, _, names = re.sub(r"\s", "", text).rstrip("}").partition("{")
        if with_exports or not exported:
            paths += [(stem + name).removesuffix("::self").split("::") for name in names.rstrip(",").split(",")]
    inline = re.findall(r"(?<!\(in )(?<!\$)\b(?:crate|super)(?:::\w+)+", USE.sub("", FILES[module]))
    paths += [path.split("::") for path in inline]
    return [path for path in paths if path[0] in ("crate", "super") or (*module, path[0]) in FILES]


def defining_module(module: Module, path: list[str]) -> Module:
    """Follows a path, and any re-exports on its way."""
    for name in path:
        if name in ("crate", "super"):
            module = module[:-1] if name == "super" else ()
        elif (*module, name) in FILES:
            module = (*module, name)
        else:
            exports = [used for used in used_paths(module, True) if used[-1] == name]
            return defining_module(module, exports[0]) if exports else module
    return module


def main() -> None:
    files = {module: {defining_module(module, path) for path in used_paths(module, False)} - {module} for module in FILES}
    layers: dict[Module, set[Module]] = {}
    for module, imports in files.items():
        layers.setdefault(module[:1], set()).update({other[:1] for other in imports} - {module[:1]})
    try:
        for graph in (files, layers):
            TopologicalSorter(graph).prepare()
    except CycleError as error:
        sys.exit("an import circle: " + " <- ".join("::".join(module) for module in error.args[1]))
    print(f"no import circle among {len(files)} files")


if __name__ == "__main__":
    main()
