"""What a release offers and gives, as plain values that can be saved and compared.

To pin a release, run this with that release's source first on the path:

    PYTHONPATH=RELEASE/src python -m tests.released.snapshots tests/released/COMMIT
"""

import dataclasses
import inspect
import json
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import zipfile
from contextlib import chdir
from pathlib import Path

import pydantic
import typer
from playwright.sync_api import expect, sync_playwright

import skerry
from skerry.cli.commands import app

EXAMPLES = ("household", "village", "diaf", "lim", "engin", "hadjidj", "kaabeche")
JOBS = ("backup", "cabin", "clinic", "minigrid", "telecom")
SITES = "name,scale.load,pv.price\nAdrar,1,\nBechar,1.5,300\nno price,1,free\n"
# Sentences may be put better, and the search may get quicker.
_UNPINNED = {"warnings", "assumptions", "advice", "text", "reason", "error", "seconds", "simulated"}


def interface():
    """Of each public name and each command."""
    commands = typer.main.get_command(app)
    every = {"": commands, **commands.commands}
    return {
        "python": {name: _offered(getattr(skerry, name)) for name in skerry.__all__},
        "commands": {name: list(map(_flag, command.params)) for name, command in every.items()},
    }


def _offered(thing):
    if not inspect.isclass(thing):
        return {"parameters": _parameters(thing), "attributes": []}
    names = {name for name in dir(thing) if not hasattr(pydantic.BaseModel, name)}
    names |= set(getattr(thing, "model_fields", ()))
    parameters = []
    if dataclasses.is_dataclass(thing):
        names |= {field.name for field in dataclasses.fields(thing)}
        parameters = _parameters(thing)
    inherited = dir(ValueError)
    public = sorted(name for name in names if name[0] != "_" and name not in inherited)
    return {"parameters": parameters, "attributes": public}


def _parameters(function):
    return [
        {
            "name": one.name,
            "is_positional": one.kind == one.POSITIONAL_OR_KEYWORD,
            "default": None if one.default is one.empty else repr(one.default),
        }
        for one in inspect.signature(function).parameters.values()
    ]


def _flag(parameter):
    is_positional = parameter.param_type_name == "argument"
    return {
        "name": " ".join([*parameter.opts, *parameter.secondary_opts]),
        "is_positional": is_positional,
        "default": None if parameter.required else repr(parameter.default),
        "is_flag": not is_positional and parameter.is_flag,
        "is_repeated": parameter.multiple or parameter.nargs == -1,
    }


def figures(document):
    """Without what may change, and to ten digits."""
    if isinstance(document, dict):
        return {key: figures(value) for key, value in document.items() if key not in _UNPINNED}
    if isinstance(document, list):
        return list(map(figures, document))
    return float(f"{document:.10g}") if isinstance(document, float) else document


def results(path):
    """Of each study that suits the project."""
    project = skerry.load_project(path)
    found = {"inspect": skerry.inspect(path).to_dict()}
    if project.log is not None:
        assessed = skerry.assess(project).to_dict()
        return figures(found | {"assess": assessed | {"days": assessed["days"][::30]}})
    sized = skerry.size(project)
    doubled = {name: 2 * count for name, count in sized.best.counts.items()}
    varied = skerry.sensitivity(project, {"scale.load": [0.5, 2]})
    found |= {
        "size": sized.to_dict(),
        "simulate": {"design": skerry.simulate(project, doubled).design.to_dict()},
        "sensitivity": {"varied": varied.to_dict()["varied"]},
    }
    return figures(found)


def without_ageing(text):
    """Return a job's project file with batteries that keep their capacity, and a steady load."""
    text = re.sub(r"(?m)^(growth_per_year|expand_in_years) = .*\n", "", text)
    return re.sub(r"(?m)^chemistry = .*\n", r"\g<0>end_of_life_capacity = 1\n", text)


def sized(path):
    """Return the result of `size`, without the curves and the design of each mix."""
    result = skerry.size(skerry.load_project(path), curves=False, time_limit_s=600)
    return figures({key: value for key, value in result.to_dict().items() if key != "by_mix"})


def job_snapshot(path):
    """Return a job's project file with its result, and the result where nothing in it ages."""
    text = path.read_text("utf-8")
    snapshot = {"project": text, "size": sized(path)}
    path.write_text(without_ageing(text), "utf-8")
    return snapshot | {"size_without_ageing": sized(path)}


def run_batch(folder):
    """With paths from `folder`, so that its summary holds none of this machine's."""
    with chdir(folder):
        return skerry.batch("project.toml", "sites.csv", out="results", workers=1)


def _save_from_the_page(path):
    command = [sys.executable, "-m", "skerry", "serve", "--port", "0", "--no-browser"]
    curve = b"Speed (m/s),Power (kW)\n2,-0.005\n4,0.08\n8,0.55\n12,1\n20,0.9\n"
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page()
                page.goto(re.search(r"http://\S+", server.stderr.readline())[0])
                page.get_by_role("button", name="Type monthly means").click()
                sun = "0.6 1.2 2.3 3.4 4 4.3 4.3 3.4 2.6 1.5 0.8 0.5"
                page.get_by_label("Sun on level ground").first.fill(sun)
                page.get_by_label("Mean wind").first.fill("6 " * 12)
                expect(page.get_by_text("Its mean is 6 m/s")).to_be_visible(timeout=60_000)
                page.get_by_role("tab", name="Parts").click()
                with page.expect_file_chooser() as chooser:
                    page.get_by_role("button", name="Upload a power curve").click()
                chooser.value.set_files({"name": "curve.csv", "mimeType": "", "buffer": curve})
                expect(page.get_by_label("Remove power curve")).to_be_visible(timeout=60_000)
                with page.expect_download() as download:
                    page.get_by_role("button", name="Save").click()
                download.value.save_as(path)
        finally:
            server.send_signal(signal.SIGINT)


def save(folder, scratch):
    def write(name, document):
        text = json.dumps(document, indent=0 if name == "interface" else None)
        (folder / f"{name}.json").write_text(text + "\n")

    (folder / "examples").mkdir(parents=True)
    write("interface", interface())
    for name in (*EXAMPLES, "assess"):
        path = skerry.init(scratch / name, name)
        write(f"examples/{name}", {"project": path.read_text("utf-8"), "results": results(path)})

    (folder / "jobs").mkdir()
    for name in JOBS:
        write(f"jobs/{name}", job_snapshot(skerry.init(scratch / name, name)))

    skerry.init(folder / "batch", "hadjidj")
    (folder / "batch" / "sites.csv").write_text(SITES, "utf-8")
    run_batch(folder / "batch")

    _save_from_the_page(folder / "page.zip")
    zipfile.ZipFile(folder / "page.zip").extractall(scratch / "page")
    write("page", figures(skerry.size(skerry.load_project(scratch / "page")).best.to_dict()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        save(Path(sys.argv[1]), Path(name))
