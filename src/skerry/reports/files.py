"""Results as JSON and CSV files."""

import json
import os
from pathlib import Path

import pandas as pd

from skerry.errors import refusal
from skerry.studies.assessment.results import AssessmentResult
from skerry.studies.design_results import Design
from skerry.studies.results import (
    Inspection,
    SensitivityResult,
    SimulationResult,
    SizeResult,
    Study,
    input_files,
)


def as_json(result: Study | Inspection) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"


def write_results(result: Study, folder: Path) -> list[Path]:
    """Each file takes its place only once all of them are complete."""
    contents = {folder / "result.json": as_json(result).encode()}
    if isinstance(result, SensitivityResult):
        contents[folder / "sensitivity.csv"] = csv_bytes(result.table.set_index("key"))
    elif isinstance(result, AssessmentResult):
        contents[folder / "days.csv"] = csv_bytes(result.day_table)
        contents[folder / "months.csv"] = csv_bytes(result.month_table)
    elif (design := shown_design(result)) is not None:
        contents[folder / "flows.csv"] = csv_bytes(design.flows)
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in contents}
    try:
        for path in contents:
            if path.is_dir() or (path.exists() and any(map(path.samefile, input_files(result)))):
                fault = "it is a folder or one of the project's inputs, and will not be replaced"
                raise refusal(path, "", fault, "Give --out another folder")
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for path, content in contents.items():
                drafts[path].write_bytes(content)
            # The CSV file goes first: it is the one that a spreadsheet may have locked.
            for path in reversed(contents):
                drafts[path].replace(path)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        fault = f"the results cannot be written there ({error.strerror})"
        raise refusal(folder, "", fault, "Give --out a folder that you may write in") from None
    return list(contents)


def shown_design(result: Study) -> Design | None:
    if isinstance(result, SizeResult):
        return result.best or result.closest
    if isinstance(result, SensitivityResult):
        return result.base
    return result.design if isinstance(result, SimulationResult) else None


def csv_bytes(table: pd.DataFrame) -> bytes:
    text = table.to_csv(float_format="%.12g", lineterminator="\n")
    # Without a byte-order mark, Excel garbles names that are not ASCII.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
