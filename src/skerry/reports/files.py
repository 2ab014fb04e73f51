"""Results as files."""

import json
import os
import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from skerry.errors import refusal
from skerry.studies.assessment.results import AssessmentResult
from skerry.studies.results import Inspection, SensitivityResult, Study, provenance, shown_design

REPORT_NAME, WORKBOOK_NAME = "report.html", "results.xlsx"

_FORMULA = re.compile(r"\s*[-=+@]|[\t\r]")


def as_json(result: Study | Inspection) -> str:
    return json.dumps(result.to_dict(), indent=2, allow_nan=False) + "\n"


def write_results(result: Study, folder: Path) -> list[Path]:
    from skerry.reports.page import report_html  # these two are slow to import
    from skerry.reports.workbook import workbook_bytes

    contents = {"result.json": as_json(result).encode()}
    if isinstance(result, SensitivityResult):
        contents["sensitivity.csv"] = csv_bytes(result.table.set_index("key"))
    elif isinstance(result, AssessmentResult):
        contents["days.csv"] = csv_bytes(result.day_table)
        contents["months.csv"] = csv_bytes(result.month_table)
    elif (design := shown_design(result)) is not None:
        contents["flows.csv"] = csv_bytes(design.flows)
    contents[WORKBOOK_NAME] = workbook_bytes(result)
    contents[REPORT_NAME] = report_html(result).encode()
    write_together(folder, contents, [file.path for file in provenance(result).files])
    return [folder / name for name in contents]


def write_together(folder: Path, contents: dict[str, bytes], inputs: Iterable[Path] = ()) -> None:
    """Each file takes its place only once all of them are complete."""
    drafts = {folder / name: folder / f".{name}.{os.getpid()}" for name in contents}
    kept = [path for path in inputs if path.exists()]
    try:
        for path in drafts:
            if path.is_dir() or (path.exists() and any(map(path.samefile, kept))):
                fault = "it is a folder or one of the project's inputs, and will not be replaced"
                raise refusal(path, "", fault, "Give --out another folder")
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for draft, content in zip(drafts.values(), contents.values(), strict=True):
                draft.write_bytes(content)
            # Those that a spreadsheet may have locked go first.
            for path in sorted(drafts, key=lambda one: one.suffix not in (".csv", ".xlsx")):
                drafts[path].replace(path)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        fault = f"the results cannot be written there ({error.strerror})"
        raise refusal(folder, "", fault, "Give --out a folder that you may write in") from None


def csv_bytes(table: pd.DataFrame) -> bytes:
    """The index is the one column that may hold users' text."""
    if pd.api.types.is_string_dtype(table.index):
        table = table.rename(index=inert)
    text = table.to_csv(float_format="%.12g", lineterminator="\n")
    # Without a byte-order mark, Excel garbles names that are not ASCII.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def inert(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text
