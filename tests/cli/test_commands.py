import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from skerry.cli.commands import app
from tests.builders import edit

COUNTS = ["--count", "module=20", "--count", "turbine=1", "--count", "battery=6"]
DAILY_KWH = 8.1  # the sum of the example's profile


def skerry(*arguments, columns=80):
    runner = CliRunner(env={"COLUMNS": str(columns)})
    return runner.invoke(app, list(map(str, arguments)), catch_exceptions=False)


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_size_prints_json_and_writes_the_same_with_the_flows(household):
    out = household.parent / "new" / "results"
    run = skerry("size", household, "--json", "--out", out)
    document = json.loads(run.stdout)
    assert (run.exit_code, document["format"], document["status"]) == (0, 1, "optimal")
    assert document["best"] == document["by_mix"][0]
    assert {"designs", "simulated", "seconds"} <= set(document["search"])
    assert sorted(path.name for path in out.iterdir()) == [
        "flows.csv",
        "proposal.html",
        "report.html",
        "result.json",
        "results.xlsx",
    ]
    assert json.loads((out / "result.json").read_text()) == document

    flows = pd.read_csv(out / "flows.csv")
    assert (len(flows), flows["time"][0]) == (8760, "2001-01-01 00:00:00-09:00")
    assert flows["load_kw"].sum() == pytest.approx(365 * DAILY_KWH)
    assert flows["unmet_kw"].sum() == pytest.approx(document["best"]["energy_kwh"]["unmet"])


def test_size_tells_an_installer_what_to_buy(household):
    short, text = (skerry("size", household, *flags).stdout for flags in ([], ["--verbose"]))
    assert len(short.splitlines()) <= 24
    assert [words for words in ("What to buy", "CAPEX", "Optimal") if words not in short] == []
    wanted = ["Assumptions", "Worst month", "PV only", "wind only", "PV and wind"]
    assert [words for words in wanted if words in short or words not in text] == []
    assert text.index("What to buy") > text.index("PV and wind")


@pytest.mark.parametrize("columns", [30, 80])
def test_simulate_prints_whole_figures_at_any_width(household, columns):
    run = skerry("simulate", household, *COUNTS, columns=columns)
    assert run.exit_code == 0
    assert "17,100" in run.stdout  # 20 * 320 + 5,600 + 6 * 700 + 900
    assert "14.4 kWh" in run.stdout


def test_an_infeasible_target_exits_with_3(household):
    edit(household, "capacity_kwh = 2.4", "capacity_kwh = 2.4\ncount = 0")
    run = skerry("size", household, "--json")
    document = json.loads(run.stdout)
    assert (run.exit_code, document["status"], document["best"]) == (3, "infeasible", None)
    assert document["closest"]["lpsp"] > 0.01
    run = skerry("size", household)
    assert run.exit_code == 3
    assert "No design meets" in run.stdout
    assert 'raise count of "battery"' in run.stdout


def test_bad_input_exits_with_2_and_writes_nothing(household):
    edit(household, "price = 700", "price = -700")
    run = skerry(
        "simulate", household, "--count", "module", "--json", "--out", household.parent / "out"
    )
    assert (run.exit_code, run.stdout) == (2, "")
    assert "2 problems" in run.stderr
    assert not (household.parent / "out").exists()


@pytest.mark.parametrize("command", ["size", "simulate", "inspect"])
def test_a_missing_file_exits_with_2(tmp_path, command):
    run = skerry(command, tmp_path / "gone.toml")
    assert run.exit_code == 2
    assert "gone.toml: there is no such file" in run.stderr


def test_results_never_replace_an_input(household):
    weather = (household.parent / "sand-point.csv").rename(household.parent / "flows.csv")
    edit(household, "sand-point.csv", "flows.csv")
    before = weather.read_bytes()
    assert skerry("simulate", household, *COUNTS, "--out", household.parent).exit_code == 2
    assert weather.read_bytes() == before


def test_a_full_disk_leaves_the_old_results_whole(household, monkeypatch):
    out = household.parent / "out"
    skerry("size", household, "--out", out)
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    write_bytes = Path.write_bytes

    def run_out_of_space(path, content):
        write_bytes(path, content[:100])
        if "flows" in path.name:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", run_out_of_space)
    assert skerry("simulate", household, *COUNTS, "--out", out).exit_code == 2
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "sand-point.csv").write_text("mine")
    run = skerry("init", tmp_path)
    assert run.exit_code == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("sand-point.csv", "mine")
    ]
    assert skerry("init", tmp_path / "new", "--example", "housold").exit_code == 2


@pytest.mark.parametrize("name", ["[bold]x[/red]", "=1+1", ":smile:", "</script><b>"])
def test_names_stay_text(household, name):
    edit(household, '"module"', json.dumps(name))
    out = household.parent / "out"
    run = skerry(
        "simulate", household, "--count", f"{name}=2", *COUNTS[2:], "--out", out, "--verbose"
    )
    assert f"From {name}" in run.stdout
    assert f"generated_{name}_kw" in pd.read_csv(out / "flows.csv")


def test_control_characters_from_a_file_do_not_reach_the_terminal(tmp_path):
    (tmp_path / "meter.csv").write_text("\x1b[2JLoad\n" + "2\n" * 8760)
    run = skerry("inspect", tmp_path / "meter.csv")
    assert r"\x1b[2JLoad" in run.stdout
    assert "17520" in run.stdout.replace(",", "")


def test_inspect_a_project(household):
    document = json.loads(skerry("inspect", household, "--json").stdout)
    assert document["kind"] == "project"
    assert document["load_kwh_per_year"] == pytest.approx(365 * DAILY_KWH)
    assert [source["name"] for source in document["sources"]] == ["module", "turbine"]


def test_help_imports_nothing_heavy():
    run = python("-X", "importtime", "-m", "skerry", "--help")
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert run.returncode == 0
    assert "typer" in imported
    assert imported.isdisjoint({"pvlib", "numba", "pandas"})


def test_only_the_first_run_compiles_and_it_says_so(household, tmp_path):
    edit(household, "Household", "Île")
    environment = {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONIOENCODING": "ascii"}
    first = python("-m", "skerry", "size", household, "--json", **environment)
    assert "Compiling" in first.stderr
    assert json.loads(first.stdout)["name"] == "Île at Sand Point"
    second = python("-m", "skerry", "size", household, **environment)
    assert second.returncode == 0
    assert "Compiling" not in second.stderr


def test_inspect_warns_of_a_time_column_that_it_cannot_read(tmp_path):
    stamps = pd.date_range("2022-07-01", periods=8760, freq="h").strftime("%d %B %Hh")
    (tmp_path / "meter.csv").write_text("When,Load\n" + "".join(f"{t},1\n" for t in stamps))
    assert "is not understood as time stamps" in skerry("inspect", tmp_path / "meter.csv").stderr
