import io
import unicodedata
import zipfile
from http.client import HTTPConnection

import pytest

import skerry
from skerry.studies.size.preview import preview
from skerry.web.projects import folders, uploads
from skerry.web.projects.folders import ProjectFolders
from skerry.web.projects.workspace import Workspace
from tests.builders import refused

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/", {}, 200),
        ("GET", "/", {"Host": "other.invalid"}, 403),
        ("GET", "/", {"Origin": "http://other.invalid"}, 403),
        ("GET", "/", {"Origin": "null"}, 403),
        ("GET", SOCKET, UPGRADE, 101),
        ("GET", SOCKET, UPGRADE | {"Origin": "http://127.0.0.1:1"}, 403),
        ("POST", "/", {"Content-Length": str(60 * 2**20)}, 413),
        ("POST", "/", {"Transfer-Encoding": "chunked"}, 411),
    ],
)
def test_requests(server, method, path, headers, status):
    address = server.address
    assert address.startswith("http://127.0.0.1:")
    connection = HTTPConnection(address.removeprefix("http://"), timeout=30)
    connection.request(method, path, headers=headers)
    assert connection.getresponse().status == status
    connection.close()


def zipped(name, content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return data.getvalue()


def test_an_archive_stays_in_its_folder_and_within_its_size(tmp_path, monkeypatch):
    monkeypatch.setattr(uploads, "MOST_UNPACKED_BYTES", 5000)
    large = zipped("sheet.xml", "0" * 6000)
    for data, fault in (
        (zipped("../project.toml", ""), "outside its folder"),
        (zipped(str(tmp_path / "project.toml"), ""), "outside its folder"),
        (large, "unpacks to over"),
        (zipped("load.xlsx", large), "unpacks to over"),
        (large[:40], "cannot be unpacked"),
        (zipped("load.csv", "1"), "0 project files"),
    ):
        assert fault in refused(ProjectFolders(tmp_path).take_upload, "p.zip", data)
    assert "unpacks to over" in refused(uploads.store, tmp_path, "load.xlsx", large)
    assert list(tmp_path.rglob("*.toml")) == []


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"sand-point.csv"', '"../household/sand-point.csv"'),
        ("daily_profile_kw = [", 'series = { file = "../secret.csv" }\nweekend_profile_kw = ['),
    ],
)
def test_a_project_reads_nothing_beside_its_upload(household, tmp_path, old, new):
    (tmp_path / "secret.csv").write_text("hidden,words\n1,2\n")
    text = household.read_text().replace(old, new)
    workspace = Workspace(ProjectFolders(tmp_path).take_upload("p.toml", text.encode()))
    problems = " ".join(map(str, preview(workspace.draft()).problems))
    assert "outside the project's own files" in problems
    assert "hidden" not in problems
    assert workspace.files.inspection("../secret.csv") is None
    with workspace.changing() as document:
        document.set(("name",), "../secret.csv")
    assert zipfile.ZipFile(io.BytesIO(folders.zipped(workspace))).namelist() == ["project.toml"]


@pytest.mark.parametrize(
    "name",
    [
        "../up",
        "..",
        ".",
        "/top",
        "a/../../b",
        "..\\up",
        "C:\\up",
        ".deleted",
        "con",
        "é" * 300,
        " ",
    ],
)
def test_no_name_leads_outside_its_folder(tmp_path, name):
    projects = ProjectFolders(tmp_path / "projects")
    renamed = projects.rename(projects.create(None), name)
    copy = projects.copy(renamed, name)
    stored = uploads.store(copy, name, b"1\n")
    assert (renamed.parent, copy.parent, stored.parent) == (projects.root, projects.root, copy)
    assert {one.folder for one in projects.projects()} == {renamed, copy}
    assert [path.name for path in tmp_path.iterdir()] == ["projects"]


def test_an_upload_replaces_no_file(tmp_path):
    (tmp_path / "project.toml").write_text("mine")
    paths = [uploads.store(tmp_path, name, b"new") for name in ("project.toml", "a.csv", "a.csv")]
    assert [path.name for path in paths] == ["project.txt", "a.csv", "a-2.csv"]
    assert (tmp_path / "project.toml").read_text() == "mine"


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_a_zip_from_macos_keeps_its_accents(tmp_path, form):
    name = unicodedata.normalize("NFD", "météo.csv").encode()
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("x" * len(name), "kW\n" + "2\n" * 8760)  # so that the flag stays off
        load = f'[[load]]\nseries = "{unicodedata.normalize(form, "météo.csv")}"\n'
        pv = '[[generator]]\nname = "a"\nrated_kw = 3\nprice = 1\nlife_years = 9\n'
        archive.writestr("project.toml", f"{load}{pv}fuel_l_per_kwh = 0.3\nfuel_price = 1\n")
    path = uploads.unpack_project(
        tmp_path, "a.zip", data.getvalue().replace(b"x" * len(name), name)
    )
    assert (tmp_path / "météo.csv").exists()
    assert skerry.inspect(path).facts["load_kwh_per_year"] == pytest.approx(2 * 8760)
