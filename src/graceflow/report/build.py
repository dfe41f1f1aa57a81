"""From an inventory of the results folder to the page."""

import json
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

from graceflow import __version__
from graceflow.pipeline.inventory import Inventory
from graceflow.report.chapters import Chapter, chapter_of, setting_rows


def _asset(name: str) -> Markup:
    return Markup((files("graceflow.report") / "page" / name).read_text(encoding="utf-8"))


def _script_data(value: Any) -> Markup:
    """JSON that cannot end the element it stands in, whatever names it holds."""
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return Markup(text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026"))


def _in_page_order(inventory: Inventory) -> list[Chapter]:
    studies = sorted(inventory.studies.values(), key=lambda study: study.name != "scoreboard")
    return [chapter_of(study) for study in studies]


def report_page(inventory: Inventory) -> str:
    """The page's HTML. It needs no other file, though it links to the tables and PDFs beside it."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("graceflow.report", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["script_data"] = _script_data
    return environment.get_template("index.html").render(
        chapters=_in_page_order(inventory),
        settings=setting_rows(inventory.settings),
        version=__version__,
        asset=_asset,
    )
