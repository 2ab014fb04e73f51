"""Holds Skerry to what each release saved. That guards the promises, and proves no figure right."""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import skerry
from skerry.web.projects.folders import ProjectFolders, zipped
from skerry.web.projects.workspace import Workspace
from tests.released import snapshots

# A period's availability counted a counter's first reading as a gap, and `quality` did not.
CORRECTED = re.compile(r"\.assess\.(total|months\.0|days\.0)\.availability\.delivered:")
# The peak of a village was that of its mean load, which its users passed on most days. That bears
# on the figures in its checks, and on the dearest mix, which sets the ranges of the search.
VILLAGES = ("village", "minigrid")
FROM_THE_PEAK = re.compile(r"[^:]*\.checks\.\d\.detail: |\.search\.(designs|ranges\..*\.max): ")
# Where parts age, these came from a few spans of years, to which the true years were rescaled.
FROM_THE_YEARS = re.compile(
    r"\.(npc|annualized_cost|lcoe|co2|average_year|yearly|finance"
    r"|parts\.\d+\.(npc|fuel|upkeep|replacement|salvage|life_years))\b"
)
# The cabin's lead-acid battery would freeze at half charge and −40 °C, so it now fails a check.
FREEZES = "cabin"
# Its strings were held against the bus's nominal voltage, and not the battery's charging voltage.
FROM_THE_BUS = re.compile(r"\.checks\.6\.detail: .*The battery charges at")
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
JOBS = sorted(Path(__file__).parent.glob("*/jobs/*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def saved(path):
    return json.loads(path.read_bytes())


def departures(old, new, at=""):
    """Where `new` lacks something of `old`, or has another value. It may have further keys."""
    if at.endswith(".checks"):  # of which there may be further ones, after those of the release
        new = new[: len(old)]
    if isinstance(old, dict) and isinstance(new, dict):
        pairs = [(key, value, new.get(key, "missing")) for key, value in old.items()]
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        pairs = zip(range(len(old)), old, new, strict=True)
    else:
        wanted = pytest.approx(old, rel=1e-7, abs=1e-9) if isinstance(old, float) else old
        return [] if new == wanted else [f"{at}: {new!r:.80}, not {old!r:.80}"]
    return [one for key, a, b in pairs for one in departures(a, b, f"{at}.{key}")]


def but_for_the_peak(found, name):
    return [one for one in found if not (name in VILLAGES and FROM_THE_PEAK.match(one))]


def broken_calls(old, new):
    """The parameters or flags for which an old call would fail, or mean something else."""
    positions = [[one["name"] for one in each if one["is_positional"]] for each in (old, new)]
    moved = [a for a, b in zip(*positions, strict=False) if a != b]
    needed = [one["name"] for one in new if one not in old and one["default"] is None]
    return [one["name"] for one in old if one not in new] + moved + needed


def test_a_changed_figure_or_call_is_noticed():
    assert departures({"a": [1.0, {"b": None}]}, {"a": [1.0, {"b": None, "c": 2}]}) == []
    assert len(departures({"a": [1.0, {"b": None}], "c": []}, {"a": [1.00001, {}], "c": [1]})) == 3
    a, b = ({"name": name, "is_positional": True, "default": "0"} for name in "ab")
    assert broken_calls([a], [a, b]) == []
    for changed in ([b, a], [a | {"default": "1"}], [a, b | {"default": None}], []):
        assert broken_calls([a], changed)


def test_python_takes_the_same_calls(release):
    now = snapshots.interface()["python"]
    for name, old in saved(release / "interface.json")["python"].items():
        assert broken_calls(old["parameters"], now[name]["parameters"]) == [], name
        assert set(old["attributes"]) <= set(now[name]["attributes"]), name


def test_commands_take_the_same_flags(release):
    now = snapshots.interface()["commands"]
    for name, old in saved(release / "interface.json")["commands"].items():
        assert broken_calls(old, now[name]) == [], name


@pytest.mark.parametrize("name", [*snapshots.EXAMPLES, "assess"])
def test_an_example_as_it_was_written_gives_the_same_figures(release, name, tmp_path):
    old, path = saved(release / "examples" / f"{name}.json"), skerry.init(tmp_path, name)
    path.write_text(old["project"], "utf-8")
    found = but_for_the_peak(departures(old["results"], snapshots.results(path)), name)
    assert [one for one in found if not CORRECTED.match(one)] == []


@pytest.mark.parametrize(
    "job",
    [job for job in JOBS if job.stem != FREEZES],
    ids=lambda path: f"{path.parts[-3]}-{path.stem}",
)
def test_a_job_in_which_nothing_ages_gives_the_same_figures(job, tmp_path):
    old, path = saved(job), tmp_path / "project.toml"
    path.write_text(snapshots.without_ageing(old["project"]), "utf-8")
    found = departures(old["size_without_ageing"], snapshots.sized(path))
    assert but_for_the_peak(found, job.stem) == []


@pytest.mark.parametrize("job", JOBS, ids=lambda path: f"{path.parts[-3]}-{path.stem}")
def test_the_design_of_a_job_that_ages_keeps_all_but_its_means_over_the_years(job, tmp_path):
    old, path = saved(job), tmp_path / "project.toml"
    path.write_text(old["project"], "utf-8")
    project, best = skerry.load_project(path), old["size"]["best"]
    counts = best["counts"]
    if stages := best["stages"]:
        added = {name: [one["added"].get(name, 0) for one in stages] for name in counts}
        project = project.with_values(
            {f"{name}.count": units[0] for name, units in added.items()}
            | {f"{name}.additions": units[1:] for name, units in added.items()}
        )
        counts = {}
    design = skerry.simulate(project, counts).design
    found = but_for_the_peak(departures(best, snapshots.figures(design.to_dict())), job.stem)
    found = [one for one in found if not (job.stem == FREEZES and FROM_THE_BUS.match(one))]
    assert [one for one in found if "missing" in one or not FROM_THE_YEARS.match(one)] == []
    assert design.npc == pytest.approx(best["npc"], rel=0.025)
    assert [one.name for one in design.failed_checks] == ["battery_freezing"] * (
        job.stem == FREEZES
    )


def test_a_batch_goes_on_in_its_old_folder(release, tmp_path):
    old, new = release / "batch" / "results", tmp_path / "results"
    shutil.copytree(old.parent, tmp_path, dirs_exist_ok=True)
    result = snapshots.run_batch(tmp_path)

    assert [site.status for site in result.sites] == ["optimal", "infeasible", "error"]
    assert sorted(path.name for path in new.iterdir()) == sorted(p.name for p in old.iterdir())
    for path in old.glob("*.json"):
        document = snapshots.figures(saved(path))
        del document["inputs_sha256"]  # which covers Skerry's code
        assert departures(document, saved(new / path.name)) == []
    before, after = (pd.read_csv(folder / "summary.csv") for folder in (old, new))
    columns = before.columns.drop(["warnings", "error"])
    pd.testing.assert_frame_equal(after[columns], before[columns], rtol=1e-7)


def test_a_zip_from_the_page_opens_whole(release, tmp_path):
    data = (release / "page.zip").read_bytes()
    folders = ProjectFolders(tmp_path)
    workspace = Workspace(folders.take_upload("page.zip", data))
    again = folders.take_upload("again.zip", zipped(workspace))
    assert Workspace(again).text == workspace.path.read_text("utf-8")
    assert {path.name for path in again.iterdir()} == {"project.toml", "curve.csv"}

    best = skerry.size(skerry.load_project(again), curves=False).best
    assert departures(saved(release / "page.json"), best.to_dict()) == []
