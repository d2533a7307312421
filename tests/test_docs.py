import pkgutil
import re
from pathlib import Path
from unittest.mock import patch

import pytest
from django.core.management import get_commands

from notifications import catalogue
from notifications.inbox import import_file
from seller_orders import exports
from sellerhub.cli import USAGE
from sellerhub.jobs.registry import JOBS
from sellerhub.ui.exports import EXPORTS, register
from tests.support import messages
from tests.support.commands import export
from tests.support.seller_orders import hear, hold, order_id, place, requested

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
APPS = [file.parent.name for file in ROOT.glob("*/urls.py")]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_path_that_a_page_names_exists(page):
    folders = "|".join([*APPS, "simulator", "templates", "tests", "benchmarks", "deploy", r"\.ci"])
    paths = re.findall(rf"(?<![\w/.-])(?:{folders})/[\w/.-]*", page.read_text())
    assert [path for path in paths if not (ROOT / path).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_python_name_that_a_page_gives_can_be_imported(page):
    for name in re.findall(rf"`((?:{'|'.join(APPS)})(?:\.\w+)+)`", page.read_text()):
        assert pkgutil.resolve_name(name) is not None


def folders_in_the_layout():
    """Read the layout's diagram, where an indented line belongs to the app above it."""
    diagram = (ROOT / "docs" / "architecture.md").read_text().split("```")[1]
    found = set()
    for line in diagram.strip().splitlines():
        names = re.findall(r"(\w+)/", line)
        if not line.startswith(" "):
            app = names.pop(0)
        found |= {f"{app}/{name}" for name in names}
    return found


def test_the_layout_shows_every_feature_folder_and_no_other():
    usual = {"admin", "forms", "management", "migrations", "models", "views"}
    packages = [file.parent for app in APPS for file in (ROOT / app).glob("*/__init__.py")]
    features = {f"{one.parent.name}/{one.name}" for one in packages if one.name not in usual}
    assert folders_in_the_layout() == features


def test_the_reference_names_every_command_job_and_export():
    commands = [name for name, app in get_commands().items() if not app.startswith(("dj", "axes"))]
    named = set(re.findall(r"`([\w-]+)", (ROOT / "docs" / "reference.md").read_text()))
    assert {*commands, *JOBS, *EXPORTS} - named == set()


def example(start, module):
    """Run the example in the page on development, as if it stood in this module."""
    page = (ROOT / "docs" / "development.md").read_text()
    return eval(re.search(f"```python\n({start}.*?)```", page, re.DOTALL)[1], dict(vars(module)))


def test_the_example_of_a_notification_type_is_all_that_one_needs(seller, staff, monkeypatch):
    kind = example("Kind", catalogue.orders)
    for table in (catalogue.KINDS, catalogue._BY_ANY_NAME):
        monkeypatch.setitem(table, kind.name, kind)
    content = {"SellerId": seller.partner_id, "AmazonOrderId": order_id(1)}
    import_file.take_in([messages.body(kind.name, {kind.wrapper: content})])
    assert f"The buyer returns order {order_id(1)}." in staff.get(f"/inbox/?type={kind.name}").text
    assert catalogue.subscribable("return_requested", "seller") == kind


@patch.dict(EXPORTS)
def test_the_example_of_an_export_is_all_that_one_needs(amazon, queue, staff):
    register(example("Export", exports))
    requested(amazon, 1)
    place(amazon, 2)
    hear()
    hold(staff, 2, "By phone")
    assert export("holds") == [{"order_id": order_id(2), "reason": "By phone"}]


def test_the_help_names_every_command():
    ours = {name for name, app in get_commands().items() if not app.startswith(("dj", "axes"))}
    assert ours - set(re.findall(r"\w+", USAGE)) == {"web", "worker"}
