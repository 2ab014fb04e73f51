"""Sizes each site in a process of its own, and keeps each result as it comes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from skerry.common.errors import InputError, Notes, refusal
from skerry.model.assembly import without_data
from skerry.model.build import require_design
from skerry.results.batch import BatchResult, SiteSummary, summary_of
from skerry.studies.batch.cluster import on_a_cluster
from skerry.studies.batch.folder import Folder, file_names
from skerry.studies.batch.parcels import Parcel, fingerprint
from skerry.studies.batch.sites import Site, sites_of_files, sites_of_table
from skerry.studies.batch.workers import on_this_machine
from skerry.studies.progress import Progress, prepare_kernel, silent
from skerry.studies.size.preparing import check_time_limit
from skerry.studies.size.sizing import size

Document = dict[str, Any]
PathName = str | PathLike[str]


def batch(
    projects: PathName | Sequence[PathName],
    sites: PathName | None = None,
    *,
    out: PathName | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    time_limit_s: float | None = None,
    progress: Progress | None = None,
) -> BatchResult:
    """Size each project file, or one project for each row of the table `sites`.

    With `out`, each site's JSON and summary.csv are written there, and a site whose result is there
    already is skipped. The work runs in `workers` processes, by default one for each core, or on
    the Dask `scheduler` at that address. A bad site has the status "error", and stops no other.
    """
    report, notes = progress or silent, Notes()
    check_time_limit(time_limit_s)
    if workers is not None and (workers < 1 or scheduler):
        raise refusal("--workers", "", "it is below 1, or beside --scheduler", "Leave it out")
    paths = list(map(Path, [projects] if isinstance(projects, str | PathLike) else projects))
    if not paths or (sites is not None and len(paths) > 1):
        fault = f"it has {len(paths)} project files"
        raise refusal("batch", "", fault, "Give some, or just one with a table of sites")
    every = sites_of_table(paths[0], Path(sites), notes) if sites else sites_of_files(paths)
    folder = None if out is None else Folder(Path(out), [Path(sites)] if sites else [])
    run = _Run(every, folder, notes, report)
    tasks = run.tasks(time_limit_s, with_files=scheduler is not None)
    outcomes = (
        on_a_cluster(tasks, scheduler, report) if scheduler else on_this_machine(tasks, workers)
    )
    try:
        with closing(outcomes):
            for (n, inputs), outcome in outcomes:
                run.take(n, inputs, outcome)
    finally:
        if folder is not None and run.result().sites:
            folder.summarise(run.result())
    return run.result()


def _sized(parcel: Parcel, time_limit_s: float | None) -> Document:
    with parcel.opened() as project:
        return size(project, time_limit_s=time_limit_s, curves=False).to_dict()


class _Run:
    def __init__(
        self, sites: list[Site], folder: Folder | None, notes: Notes, report: Progress
    ) -> None:
        self._sites, self._folder, self._notes, self._report = sites, folder, notes, report
        self._files = file_names(sites)
        self._names = [site.label for site in sites]
        self._done: dict[int, SiteSummary] = {}
        self._skipped = 0

    def result(self) -> BatchResult:
        rows = tuple(self._done[n] for n in sorted(self._done))
        return BatchResult(rows, self._skipped, tuple(self._notes.warnings))

    def tasks(
        self, time_limit_s: float | None, *, with_files: bool
    ) -> Iterator[tuple[tuple[int, str], Callable[[], Document]]]:
        """Yield the sites that are still to be sized, and settle the others on the way."""
        if self._folder is not None:
            self._folder.check()
        loaded = set()
        for n, site in enumerate(self._sites):
            try:
                project = site.project()
                self._names[n] = project.name or site.label
                require_design(project)
                inputs = fingerprint(project, time_limit_s)
                if self._folder and (earlier := self._folder.earlier(self._files[n], inputs)):
                    self._skipped += 1
                    self._settle(n, earlier)
                    continue
                parcel = Parcel.of(project, with_files=with_files)
            except InputError as error:
                self.take(n, "", error)
                continue
            # Once here, and not in each process at the same time.
            if not with_files and (system := without_data(project)).features not in loaded:
                prepare_kernel(system, self._report)
                loaded.add(system.features)
            yield (n, inputs), partial(_sized, parcel, time_limit_s)

    def take(self, n: int, inputs: str, outcome: Document | BaseException) -> None:
        if self._folder and isinstance(outcome, BaseException):
            self._folder.set_aside(self._files[n])
        elif self._folder and isinstance(outcome, dict):
            self._folder.keep(self._files[n], inputs, outcome)
        self._settle(n, outcome)
        if self._folder:
            self._folder.summarise_now_and_then(self.result)

    def _settle(self, n: int, outcome: Document | BaseException) -> None:
        source, name = self._sites[n].source, self._names[n]
        if isinstance(outcome, InputError):
            outcome = InputError(*map(self._sites[n].placed, outcome.problems))
        if isinstance(outcome, BaseException):
            text = " ".join(str(outcome).split())
            error = text if isinstance(outcome, InputError) else f"{type(outcome).__name__}: {text}"
            self._done[n] = SiteSummary(name=name, status="error", error=error, source=source)
        else:
            file = self._files[n] if self._folder else None
            self._done[n] = summary_of(outcome | {"name": name}, source, file)
        self._report(f"Sized {len(self._done):,} of {len(self._sites):,} sites")
