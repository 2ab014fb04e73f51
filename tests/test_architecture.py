import ast
import re
from pathlib import Path

import skerry
from skerry.project.parts.part import Part
from skerry.project.schema import PART_TABLES

PACKAGE = Path(skerry.__file__).parent
LAYERS = [
    "common", "project", "readers", "physics", "finance", "dispatch", "search", "model",
    "results", "studies", "examples", "reports", "web", "cli",
]  # fmt: skip


def modules_imported_by(layer):
    paths = [*PACKAGE.glob(f"{layer}.py"), *PACKAGE.glob(f"{layer}/**/*.py")]
    nodes = [node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))]
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    return {module for module in modules if module.startswith("skerry.")}


def layers_imported_by(layer):
    return {module.split(".")[1] for module in modules_imported_by(layer)}


def test_imports_point_the_way_that_data_flows():
    present = {path.stem for path in PACKAGE.iterdir() if path.name[0] not in "_."} - {"py"}
    assert present == set(LAYERS)
    for position, layer in enumerate(LAYERS):
        assert layers_imported_by(layer) <= set(LAYERS[: position + 1]), layer


def test_the_kernel_knows_no_file_price_or_project():
    assert layers_imported_by("dispatch") == {"common", "dispatch"}


def test_compiled_code_uses_only_what_its_cache_is_keyed_on():
    outside = {one for one in modules_imported_by("dispatch/kernel") if "kernel" not in one}
    assert outside == {"skerry.common.arrays"}  # for types alone


def test_nothing_tests_the_class_of_a_part():
    bases = {base for table in PART_TABLES.values() for base in table.__mro__}
    names = {base.__name__ for base in bases if issubclass(base, Part)}
    assert {"Part", "Source", "Battery"} <= names
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "isinstance":
                assert not names & set(re.findall(r"\w+", ast.unparse(node.args[1]))), path


def test_every_public_name_resolves():
    assert [getattr(skerry, name).__name__ for name in skerry.__all__] == skerry.__all__
