"""Writes an example project."""

from importlib import resources
from os import PathLike
from pathlib import Path

from skerry.common.errors import InputError, Problem, choose_from, quoted, refusal
from skerry.common.installed import pvlib_data

JOBS = ("clinic", "cabin", "minigrid", "telecom", "backup", "irrigation", "retrofit")
# Each example's weather: its name in the new folder, and in pvlib's package.
EXAMPLES: dict[str, dict[str, str]] = {
    "household": {"sand-point.csv": "703165TY.csv"},
    "village": {"miami.tm2": "12839.tm2"},
    **{name: {} for name in (*JOBS, "assess", "diaf", "lim", "engin", "hadjidj", "kaabeche")},
}


def init(folder: str | PathLike[str], example: str = "household") -> Path:
    """Write a commented project that runs as it is, and return the project file's path.

    Raises InputError, having written nothing, if that would overwrite a file.
    """
    folder = Path(folder)
    if example not in EXAMPLES:
        fault = f"there is no example {quoted(example)}"
        raise refusal("--example", "", fault, choose_from(example, list(EXAMPLES)))
    project_path = folder / "project.toml"
    own = resources.files("skerry.examples") / f"{'jobs/' * (example in JOBS)}{example}.toml"
    contents = {project_path: own.read_bytes()}
    for name, pvlib_name in EXAMPLES[example].items():
        contents[folder / name] = (pvlib_data() / pvlib_name).read_bytes()
    if example == "assess":
        from skerry.examples.example_log import example_log  # slow, and the others need none of it

        contents[folder / "log.csv"] = example_log(contents[project_path].decode()).encode()

    written: list[Path] = []
    try:
        if taken := [path for path in contents if path.exists() or path.is_symlink()]:
            remedy = "Name a new folder: init overwrites nothing"
            raise InputError(*(Problem(str(path), "", "it exists", remedy) for path in taken))
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            with path.open("xb") as file:
                written.append(path)
                file.write(content)
    except OSError as error:
        for path in written:
            path.unlink()
        fault = f"it cannot be written to ({error.strerror})"
        raise refusal(folder, "", fault, "Name a folder that you may write in") from None
    return project_path
