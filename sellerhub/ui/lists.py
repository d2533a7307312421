"""The base list view. One URL serves the page, its live fragment and its export."""

import tempfile
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.views import View
from django_tables2 import LazyPaginator, RequestConfig

from sellerhub.sheets.writing import FORMATS
from sellerhub.ui.actions import whole_number
from sellerhub.ui.exports import Export
from sellerhub.ui.filters import FilterSet
from sellerhub.ui.tables import Table

PAGE_LENGTH = 50
LAST_PAGE = 10**6


def is_unchanged(request: HttpRequest, version: str) -> bool:
    """Whether htmx is refreshing a live region that shows this version already."""
    return "HX-Request" in request.headers and request.GET.get("version") == version


def page_or_fragment(
    request: HttpRequest, page: str, fragment: str, context: dict[str, Any]
) -> HttpResponse:
    """Render the whole page, or only the fragment if htmx is refreshing a live region."""
    return render(request, fragment if "HX-Request" in request.headers else page, context)


def download(export: Export, file_format: str, queryset: QuerySet | None = None) -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    export.write(file, file_format, queryset)
    file.seek(0)
    return FileResponse(
        file,
        as_attachment=True,
        filename=f"{export.name}.{file_format}",
        content_type=FORMATS[file_format].content_type,
    )


class ListView(View):
    title: str
    lead: str
    search_hint: str
    search_limit = ""  # shown with every search, if it leaves out older rows
    empty_template: str  # says how to fill the list
    actions_template = ""
    notices_template = ""  # above the rows, and refreshed with them
    table_class: type[Table]
    filterset_class: type[FilterSet]
    export: Export
    refresh_seconds = 5

    def get_queryset(self) -> QuerySet:
        raise NotImplementedError

    def links(self) -> list[tuple[str, str]]:
        """Buttons beside the heading: a label and a URL each."""
        return []

    def get(self, request: HttpRequest) -> HttpResponseBase:
        filters = self.filterset_class(request.GET, self.get_queryset(), request=request)
        # An invalid filter shows no rows, so that the result is not mistaken for a filtered list.
        queryset = filters.qs if filters.is_valid() else filters.queryset.none()
        table = self.table_class(queryset)
        RequestConfig(request, paginate=False).configure(table)
        if (file_format := request.GET.get("export")) in FORMATS:
            return download(self.export, file_format, table.data.data)
        self._paginate(table, request.GET.get("page", ""))
        filters.form.fields["q"].widget.attrs["placeholder"] = self.search_hint
        context = {
            "view": self,
            "table": table,
            "filters": filters,
            "is_filtered": any(request.GET.get(name) for name in filters.filters),
            "formats": FORMATS,
        }
        return page_or_fragment(request, "ui/list.html", "ui/list_rows.html", context)

    def _paginate(self, table: Table, asked: str) -> None:
        page = min(whole_number(asked, 1), LAST_PAGE)
        if page > 1 and not table.data.data[(page - 1) * PAGE_LENGTH :].exists():
            page = 1
        # Counting a million rows for every refresh would cost more than showing fifty.
        table.paginate(LazyPaginator, per_page=PAGE_LENGTH, page=max(page, 1))
