"""Which studies run as a project changes, and which edits an outdated form may make."""

import time

import pytest

from skerry.web.answers import live
from skerry.web.answers.job import Job
from skerry.web.answers.live import Asked
from skerry.web.forms.form import Form, View
from skerry.web.projects.folders import ProjectFolders
from skerry.web.workbench import Workbench

PRICE = ("battery", 0, "price")


@pytest.fixture
def workbench(tmp_path):
    return Workbench(ProjectFolders(tmp_path), None)


def until(is_so, meanwhile=lambda: None):
    deadline = time.monotonic() + 300
    while not is_so():
        assert time.monotonic() < deadline
        meanwhile()
        time.sleep(0.01)


def test_a_newer_question_ends_the_older_job_with_no_result():
    def endless(job):
        while True:
            job.report("still at it")
            time.sleep(0.001)

    asked = Asked()
    asked.ask("old")
    asked.start(lambda: Job(endless))
    old = asked.job
    asked.ask("new")
    until(lambda: not old.is_running)
    assert (old.result, old.has_failed, asked.job) == (None, False, None)


def test_a_result_is_stale_from_the_moment_of_a_change_and_undo_brings_it_back(workbench):
    project, _ = workbench.open_first()
    answers = project.answers
    until(lambda: answers.shown("size").is_current, lambda: answers.follow("size"))
    first = answers.shown("size").result
    Form(project, View(), None).edit(PRICE, 500)
    assert not answers.shown("size").is_current
    answers.follow("size")
    assert not answers.shown("size").is_current
    project.workspace.undo()
    answers.follow("size")
    assert (answers.shown("size").result is first, answers.shown("size").is_current) == (True, True)


def test_the_kernel_is_compiled_while_a_project_is_still_incomplete(workbench, monkeypatch):
    project, asked_for = workbench.open(workbench.folders.create(None)), []
    monkeypatch.setattr(live, "compile_ahead", asked_for.append)
    Form(project, View(), lambda *_: None).add(("wind",))
    until(lambda: asked_for, lambda: project.answers.follow("size"))
    assert "wind" in asked_for[0]


def test_a_form_takes_no_edit_once_another_has_changed_the_project(workbench):
    project, _ = workbench.open_first()
    mine, other = (Form(project, View(), lambda *_: None) for _ in range(2))
    other.edit(PRICE, 500)
    mine.edit(PRICE, 7001)
    assert (project.workspace.document.get(PRICE), mine.has_refused_an_edit) == (500, True)
