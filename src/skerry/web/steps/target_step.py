"""The fourth step: the target and the terms, and each table that no other step has."""

from skerry.project.schema import TABLES
from skerry.project.tables.target import LIMITS
from skerry.web.forms.form import Form
from skerry.web.forms.tables import draw_section, offer_section
from skerry.web.pieces import actions
from skerry.web.steps import parts_step, site_step

_ELSEWHERE = ("load", "log", "sensitivity", "adopted", *site_step.SECTIONS, *parts_step.SECTIONS)
SECTIONS = tuple(name for name in TABLES if name not in _ELSEWHERE)
USUAL_TERMS = ("currency", "project_years", "discount_rate")


def draw_target(form: Form) -> None:
    has_generator = bool(form.document.entries(("generator",)))
    limits = [
        key
        for key, one in LIMITS.items()
        if one.label and (has_generator or not one.is_of_generator)
    ]
    usual = {"target": limits, "economics": list(USUAL_TERMS), "scale": [], "search": []}
    for name in dict.fromkeys(("target", "economics", *SECTIONS)):
        draw_section(form, name, usual.get(name))
    with actions():
        for name in SECTIONS:
            offer_section(form, name)
