import re
from pathlib import Path

import pytest
from django.core.management import get_commands

from sellerhub.jobs.registry import JOBS
from sellerhub.ui.exports import EXPORTS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_reference_names_every_command_job_and_export():
    commands = [name for name, app in get_commands().items() if not app.startswith(("dj", "axes"))]
    named = set(re.findall(r"`([\w-]+)", (ROOT / "docs" / "reference.md").read_text()))
    assert {*commands, *JOBS, *EXPORTS} - named == set()
