"""The steps of each task, and which step has the fields for each table."""

from collections.abc import Callable

from skerry.project.origin import Location
from skerry.web.answers.live import Task
from skerry.web.forms.form import Form
from skerry.web.steps import (
    load_step,
    log_step,
    parts_step,
    sensitivity_step,
    site_step,
    target_step,
)

RESULTS, SENSITIVITY = "Results", "Sensitivity"
STEPS: dict[Task, tuple[str, ...]] = {
    "size": ("Site", "Load", "Parts", "Target", RESULTS, SENSITIVITY),
    "assess": ("Log", "Parts", RESULTS),
}
FIELDS_OF: dict[str, Callable[[Form], None]] = {
    "Site": site_step.draw_site,
    "Load": load_step.draw_loads,
    "Parts": parts_step.draw_parts,
    "Target": target_step.draw_target,
    SENSITIVITY: sensitivity_step.draw_inputs_to_vary,
    "Log": log_step.draw_log,
}
_STEP_OF_A_TABLE = {
    **dict.fromkeys(site_step.SECTIONS, "Site"),
    **dict.fromkeys(parts_step.SECTIONS, "Parts"),
    **dict.fromkeys(target_step.SECTIONS, "Target"),
    "load": "Load",
    "log": "Log",
    "sensitivity": SENSITIVITY,
}


def step_of(at: Location, task: Task) -> str:
    """Return the step that has the field for a place, or nothing if the panel speaks for it."""
    if not at or at[0] == "adopted":
        return ""
    if task == "assess" and at[0] in log_step.SECTIONS:
        return "Log"
    return _STEP_OF_A_TABLE.get(str(at[0]), "Site")  # which has the keys at the top of a project


def task_with(step: str, usual: Task) -> Task:
    """Return the usual task if it has this step, or else the one that has."""
    return next(task for task in (usual, *STEPS) if step in STEPS[task])
