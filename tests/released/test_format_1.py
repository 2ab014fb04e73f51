"""What format 1 offered must go on working."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import skerry
from tests.builders import SAND_POINT

HERE = Path(__file__).parent


def key_paths(value, prefix):
    """Every key of a document, without those that are the names of parts."""
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, prefix)}
    if not isinstance(value, dict) or prefix.endswith((".counts", ".generated", ".source_shares")):
        return {prefix}
    if prefix.endswith(".ranges"):
        return key_paths(list(value.values()), prefix)
    return {prefix}.union(
        *(key_paths(item, f"{prefix}.{key}") or {f"{prefix}.{key}"} for key, item in value.items())
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    shutil.copy(HERE / "format-1.toml", folder)
    shutil.copy(SAND_POINT, folder / "sand-point.csv")
    hours = pd.date_range("2023-01-01", periods=8760, freq="h").strftime("%d.%m.%Y %H:%M")
    (folder / "meter.csv").write_text(
        "Time;Load;Mill\n" + "".join(f"{t};50,5;0,05\n" for t in hours)
    )
    return folder


def documents(folder):
    project = skerry.load_project(folder / "format-1.toml")
    sized = skerry.size(project)
    return {
        "size": sized.to_dict() | {"best": None, "by_mix": None},
        "design": sized.best.to_dict(),
        "flows": dict.fromkeys(sized.best.flows.reset_index()),
        "cash_flows": dict.fromkeys(sized.best.cash_flows),
        "simulate": skerry.simulate(project, sized.best.counts).to_dict() | {"design": None},
        **{
            name: skerry.inspect(folder / name).to_dict()
            for name in ("format-1.toml", "sand-point.csv", "meter.csv")
        },
    }


def test_the_project_opens_whole(folder):
    project = skerry.load_project(folder / "format-1.toml")
    counts = {"module": 10, "measured": 2, "lead": 3}
    design = skerry.simulate(project, counts).design
    assert design.energy_kwh.load == pytest.approx((0.2 + 0.0505) * 8760)
    assert design.energy_kwh.generated["measured"] == pytest.approx(2 * 0.05 * 8760)
    assert design.capital_cost == pytest.approx(10 * 225 + 2 * 2000 + 3 * 450 + 600)


def test_results_keep_their_keys(folder):
    found = set().union(
        *(key_paths(document, name) for name, document in documents(folder).items())
    )
    assert set((HERE / "format-1-keys.txt").read_text().split()) - found == set()


def test_python_keeps_its_names():
    functions = {"init", "inspect", "load_project", "simulate", "size"}
    classes = {"Design", "InputError", "Inspection", "Project", "SimulationResult", "SizeResult"}
    assert functions | classes <= set(skerry.__all__)
