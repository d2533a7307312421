"""Help: the manual's pages and pictures, served from the installed package."""

from pathlib import Path

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_safe


def _folder() -> Path:
    """A wheel carries the manual inside the package; a checkout has it beside it."""
    inside: Path = settings.PACKAGE_DIR / "docs"
    return inside if inside.is_dir() else settings.PACKAGE_DIR.parent / "docs"


def _file(name: str) -> Path:
    if not (found := [file for file in _folder().iterdir() if file.name == name]):
        raise Http404
    return found[0]


def _title(file: Path) -> str:
    return file.read_text("utf-8").partition("\n")[0].removeprefix("# ")


@require_safe
def contents(request: HttpRequest) -> HttpResponse:
    pages = sorted((_title(file), file.stem) for file in _folder().glob("*.md"))
    return render(request, "dashboard/help.html", {"pages": pages})


@require_safe
def page(request: HttpRequest, name: str) -> HttpResponse:
    import markdown  # only here, so that commands start without it

    file = _file(f"{name}.md")
    html = markdown.markdown(
        file.read_text("utf-8"),
        extensions=["fenced_code", "tables", "toc"],
        # The content security policy forbids style attributes.
        extension_configs={"tables": {"use_align_attribute": True}},
    )
    context = {"title": _title(file), "html": mark_safe(html)}
    return render(request, "dashboard/help_page.html", context)


@require_safe
def picture(request: HttpRequest, name: str) -> HttpResponse:
    return HttpResponse(_file(f"{name}.png").read_bytes(), content_type="image/png")
