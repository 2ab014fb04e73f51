"""The commands. Each imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
import io
import shlex
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import skerry
from skerry.cli.arguments import parse_counts, parse_numbers, parse_variations, parse_years
from skerry.cli.delivery import deliver, deliver_batch
from skerry.cli.messages import EXIT_INFEASIBLE, exit_on_bad_input, say, showing_progress
from skerry.common.errors import Notes
from skerry.common.installed import require_extra

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)

ProjectPath = Annotated[
    Path, typer.Argument(metavar="PROJECT", help="The project file, or its folder.")
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print one JSON document, not text.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print every table, and the assumptions.")]
OutFolder = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the result files here.")]
TimeLimit = Annotated[
    float | None,
    typer.Option(metavar="S", help="Seconds for a search. Default: the project's, or 60."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal cannot show must not cost the user the result.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # The libraries make a million lasting objects. Sweeping them, time and again and once more at
    # the exit, would take a quarter of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    app(prog_name="skerry")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"skerry {version('skerry')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the cheapest stand-alone power system that meets a reliability target.

    Exit status: 0 done, 2 bad input, 3 no design was found that meets the target.
    """


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the project.")],
    example: Annotated[str, typer.Option(metavar="NAME", help="Which example.")] = "household",
) -> None:
    """Write a commented project that runs as it is."""
    with exit_on_bad_input():
        path = skerry.init(folder, example)
    command = "assess" if example == "assess" else "size"
    print(
        f"Wrote {path}. {command.title()} it with:\n\n    skerry {command} {shlex.quote(str(path))}"
    )


@app.command()
def library(
    words: Annotated[
        list[str] | None, typer.Argument(help="Such as: fridge, or lithium 48V.")
    ] = None,
) -> None:
    """Print appliances and parts to paste into a project. With words, the CEC lists count too."""
    from skerry.examples.library import found

    items = found(" ".join(words or []))
    print("\n".join(item.toml for item in items) or "Nothing has all of those words. Try fewer.")


@app.command()
def size(
    project: ProjectPath,
    as_json: JsonFlag = False,
    out: OutFolder = None,
    time_limit: TimeLimit = None,
    verbose: Verbose = False,
) -> None:
    """Find the cheapest design that meets the target."""
    with exit_on_bad_input(), showing_progress() as progress:
        loaded = skerry.load_project(project)
        result = skerry.size(loaded, progress=progress, time_limit_s=time_limit)
    deliver(result, as_json, out, verbose)
    if result.best is None:
        raise typer.Exit(EXIT_INFEASIBLE)


@app.command()
def simulate(
    project: ProjectPath,
    count: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=N", help="A part's count. Repeat it for each part."),
    ] = None,
    as_json: JsonFlag = False,
    out: OutFolder = None,
    verbose: Verbose = False,
) -> None:
    """Evaluate one design."""
    with exit_on_bad_input(), showing_progress() as progress:
        notes = Notes()
        counts = parse_counts(count or [], notes)
        with notes.collecting():
            loaded = skerry.load_project(project)
        notes.raise_problems()
        result = skerry.simulate(loaded, counts, progress=progress)
    deliver(result, as_json, out, verbose)


@app.command()
def sensitivity(
    project: ProjectPath,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY[=V1,V2]",
            help="A key to vary, such as battery.price or scale.load=0.8,1.2. Repeat it for more.",
        ),
    ] = None,
    factors: Annotated[
        str | None,
        typer.Option(metavar="F1,F2", help="For keys without values. Default: 0.6 to 2.4."),
    ] = None,
    as_json: JsonFlag = False,
    out: OutFolder = None,
    time_limit: TimeLimit = None,
    scheduler: Scheduler = None,
    verbose: Verbose = False,
) -> None:
    """Vary inputs, one at a time, and size again at each point."""
    with exit_on_bad_input(), showing_progress() as progress:
        result = skerry.sensitivity(
            skerry.load_project(project),
            parse_variations(vary or []),
            factors=parse_numbers(factors, "--factors") if factors else None,
            progress=progress,
            time_limit_s=time_limit,
            scheduler=scheduler,
        )
    deliver(result, as_json, out, verbose)


@app.command()
def batch(
    projects: Annotated[
        list[Path], typer.Argument(metavar="PROJECT...", help="Project files, or their folders.")
    ],
    sites: Annotated[
        Path | None,
        typer.Option(metavar="CSV", help="A row for each site, whose columns change one project."),
    ] = None,
    as_json: JsonFlag = False,
    out: OutFolder = None,
    time_limit: TimeLimit = None,
    scheduler: Scheduler = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Processes. Default: one for each core.")
    ] = None,
) -> None:
    """Size many sites."""
    if sites is None and len(projects) == 2 and projects[1].suffix.lower() in (".csv", ".xlsx"):
        sites = projects.pop()
    with exit_on_bad_input(), showing_progress() as progress:
        result = skerry.batch(
            projects,
            sites,
            out=out,
            scheduler=scheduler,
            workers=workers,
            time_limit_s=time_limit,
            progress=progress,
        )
    deliver_batch(result, as_json, out)


@app.command()
def assess(
    project: ProjectPath, as_json: JsonFlag = False, out: OutFolder = None, verbose: Verbose = False
) -> None:
    """Rate an installed system from its log, and hold it against its design."""
    with exit_on_bad_input(), showing_progress() as progress:
        result = skerry.assess(skerry.load_project(project), progress=progress)
    deliver(result, as_json, out, verbose)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A data file or a project file.")],
    as_json: JsonFlag = False,
) -> None:
    """Say how a data file or a project file is understood."""
    with exit_on_bad_input():
        result = skerry.inspect(file)
    deliver(result, as_json, None)


# Without this setting, a negative coordinate would be taken for an option.
@app.command(context_settings={"ignore_unknown_options": True})
def weather(
    latitude: Annotated[float, typer.Argument(metavar="LAT", help="Degrees; south is negative.")],
    longitude: Annotated[float, typer.Argument(metavar="LON", help="Degrees; west is negative.")],
    source: Annotated[str, typer.Option(metavar="NAME", help="pvgis or nasa.")] = "pvgis",
    years: Annotated[
        str | None,
        typer.Option(
            metavar="FIRST-LAST",
            help="Default: a typical year from PVGIS, or the latest ten from NASA POWER.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The new file. Default: named by its place.")
    ] = None,
    server: Annotated[
        str | None, typer.Option(metavar="URL", help="A mirror, in place of the service's host.")
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="S", help="Seconds to wait.")] = 180,
    as_json: JsonFlag = False,
) -> None:
    """Download a weather file from PVGIS or NASA POWER."""
    with exit_on_bad_input(), showing_progress() as progress:
        progress("Downloading")
        path = skerry.download_weather(
            latitude,
            longitude,
            out,
            source=source,
            years=parse_years(years) if years else None,
            server=server,
            timeout_s=timeout,
        )
        result = skerry.inspect(path)
    deliver(replace(result, facts={"file": str(path), **result.facts}), as_json, None)
    say(f'Wrote {path}. To use it, write under [weather]: file = "{path.as_posix()}"')


@app.command()
def serve(
    port: Annotated[
        int | None, typer.Option(metavar="N", help="Default: 8080, or any free one.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Whether to open a browser.")] = True,
    weather_server: Annotated[
        str | None, typer.Option(metavar="URL", help="A mirror to download weather from.")
    ] = None,
    projects: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The folder for the page's projects. Default: Documents/Skerry."
        ),
    ] = None,
) -> None:
    """Open the web page, on this machine alone."""
    with exit_on_bad_input():
        require_extra("web", "skerry serve", "nicegui", "platformdirs")
        from skerry.web import server

        server.serve(port, browser, weather_server, projects, say)
