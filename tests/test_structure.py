import ast
import graphlib
import importlib.util

from helpers import ROOT

PACKAGE = ROOT / "python/wiretap"


def imported_by(path):
    package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from [base] if node.module else [f"{base}.{alias.name}" for alias in node.names]


def test_imports_between_the_parts_run_one_way():
    parts = {}
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        parts.setdefault(own, set()).update(
            {name.split(".")[1] for name in imported_by(path)} - {own}
        )
    order = list(graphlib.TopologicalSorter(parts).static_order())  # raises on a cycle
    assert order.index("_code") < order.index("_design") < order.index("_cli")
