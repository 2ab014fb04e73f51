"""Results as files."""

import json
from contextlib import suppress
from pathlib import Path

from skerry.common.saving import csv_bytes, json_text, write_together
from skerry.reports.as_found import as_found_files
from skerry.results.assessment import AssessmentResult
from skerry.results.studies import SensitivityResult, Study, provenance, shown_design

PROPOSAL_NAME, REPORT_NAME, WORKBOOK_NAME = "proposal.html", "report.html", "results.xlsx"


def write_results(result: Study, folder: Path) -> list[Path]:
    from skerry.reports.page import proposal_html, report_html  # these two are slow to import
    from skerry.reports.workbook import workbook_bytes

    contents = {"result.json": json_text(result.to_dict()).encode()}
    if isinstance(result, SensitivityResult):
        contents["sensitivity.csv"] = csv_bytes(result.table.set_index("key"))
    elif isinstance(result, AssessmentResult):
        contents["days.csv"] = csv_bytes(result.day_table)
        contents["months.csv"] = csv_bytes(result.month_table)
        if result.as_found is not None:
            contents |= as_found_files(result.as_found, folder)
    elif (design := shown_design(result)) is not None:
        contents["flows.csv"] = csv_bytes(design.flows)
    contents[WORKBOOK_NAME] = workbook_bytes(result)
    if proposal := proposal_html(result):
        contents[PROPOSAL_NAME] = proposal.encode()
    contents[REPORT_NAME] = report_html(result).encode()
    inputs, stale = [file.path for file in provenance(result).files], _own_files_in(folder)
    write_together(folder, contents, inputs)
    for path in (folder / name for name in stale if name not in contents):
        if path.is_file() and not any(map(path.samefile, filter(Path.exists, inputs))):
            with suppress(OSError):
                path.unlink()
    return [folder / name for name in contents]


def _own_files_in(folder: Path) -> list[str]:
    """Return the files of the study whose result is there, which other studies may not write."""
    try:
        earlier = json.loads((folder / "result.json").read_bytes())
    except (OSError, ValueError):
        return []
    if not isinstance(earlier, dict) or "assumptions" not in earlier:
        return []
    if "varied" in earlier:
        return ["sensitivity.csv"]
    return ["days.csv", "months.csv"] if "total" in earlier else ["flows.csv", PROPOSAL_NAME]
