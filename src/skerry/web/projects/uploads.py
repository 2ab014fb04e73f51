"""Takes in files and zipped projects, within limits."""

import io
import os
import re
import sys
import unicodedata
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path, PurePosixPath

from skerry.common.errors import InputError, listed, quoted, refusal
from skerry.common.saving import write_whole

MOST_UPLOAD_BYTES = 50 * 2**20
MOST_UNPACKED_BYTES = 200 * 2**20
TOO_LARGE = f"The file is larger than {MOST_UPLOAD_BYTES // 2**20} MB. Use the command line for it."

_MOST_MEMBERS = 500
_MOST_NAME_BYTES = 120
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_UTF8_FLAG = 0x800
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError)


def plain_file_name(name: str, otherwise: str) -> str:
    """Return a name that is one visible file or folder on every system, and leads nowhere else."""
    encoding = sys.getfilesystemencoding()  # which on a few systems has no accents
    plain = unicodedata.normalize("NFC", name).encode(encoding, "replace").decode(encoding)
    plain = re.sub(r"[^\w.,() +-]", "_", plain)
    while len(plain.encode()) > _MOST_NAME_BYTES:
        plain = plain[1:]  # from the front, so that a file keeps its ending
    plain = plain.strip(". ") or otherwise
    return f"_{plain}" if _WINDOWS_DEVICE.fullmatch(plain.partition(".")[0].strip()) else plain


def store(folder: Path, name: str, data: bytes) -> Path:
    """Write an upload into a project's folder, and return its path.

    It replaces no file, since Undo may bring back a project that names the earlier one.
    """
    _check_unpacked(name, data)
    plain = Path(plain_file_name(re.split(r"[/\\]", name)[-1], "upload"))
    if plain.suffix.lower() == ".toml":  # or the folder would seem to hold a second project
        plain = plain.with_suffix(".txt")
    path, copies = folder / plain, 1
    while os.path.lexists(path):
        copies += 1
        path = folder / f"{plain.stem}-{copies}{plain.suffix}"
    try:
        write_whole(path, data)
    except OSError as error:
        fault = f"it cannot be saved in the project's folder ({error.strerror})"
        raise refusal(name, "", fault, "Make room, or allow writing there") from None
    return path


def unpack_project(folder: Path, name: str, data: bytes) -> Path:
    """Unpack a zip, or a lone project file, into a folder. Return the project file's path."""
    if not data.startswith(b"PK"):
        (folder / "project.toml").write_bytes(data)
        return folder / "project.toml"
    _check_unpacked(name, data)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.infolist():
                if not member.is_dir() and not member.filename.startswith("__MACOSX"):
                    content = _content(archive, member)
                    _check_unpacked(_name_of(member), content)
                    path = folder / _inner_path(name, _name_of(member))
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(content)
    except InputError:
        raise
    except (*_BROKEN, OSError):
        raise _broken(name) from None
    found = [path for path in folder.rglob("*.toml") if path.is_file()]
    found = [path for path in found if path.name == "project.toml"] or found
    if len(found) != 1:
        names = listed(sorted(path.relative_to(folder).as_posix() for path in found), most=5)
        fault = f"it holds {len(found)} project files" + f", {names}" * bool(found)
        raise refusal(name, "", fault, "Zip one with its data, or call one alone project.toml")
    return found[0]


def _name_of(member: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 without saying so, and parts each accent from its letter."""
    name = member.filename
    if not member.flag_bits & _UTF8_FLAG:
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return unicodedata.normalize("NFC", name)


def _content(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with archive.open(member) as file:
        return file.read(member.file_size)  # and no more, whatever it would unpack to


def _inner_path(name: str, member: str) -> PurePosixPath:
    path = PurePosixPath(member.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or ":" in member:
        fault = f"{quoted(member)} would lie outside its folder"
        raise refusal(name, "", fault, "Zip the project's folder, with its data inside")
    return path


def _check_unpacked(name: str, data: bytes) -> None:
    """A workbook is a zip too."""
    if not data.startswith(b"PK"):
        return
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except _BROKEN:
        raise _broken(name) from None
    if len(members) > _MOST_MEMBERS or sum(m.file_size for m in members) > MOST_UNPACKED_BYTES:
        fault = f"it unpacks to over {MOST_UNPACKED_BYTES // 2**20} MB or {_MOST_MEMBERS} files"
        raise refusal(name, "", fault, "Keep only what the project needs, or use the command line")
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise _broken(name)  # the others cannot be unpacked a piece at a time


def _broken(name: str) -> InputError:
    return refusal(name, "", "it cannot be unpacked", "Zip it again, plainly and with no password")
