"""An operation for each export, made from its declaration."""

from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any

from django.http import HttpRequest, JsonResponse
from ninja import Query, Router
from pydantic import BaseModel, Field, WithJsonSchema, create_model

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.api import paging
from sellerhub.api.errors import ApiError
from sellerhub.api.models import Scope
from sellerhub.api.operations import Needs, replies
from sellerhub.api.schemas import QueryTime, Text
from sellerhub.sheets.writing import plain
from sellerhub.ui.exports import EXPORTS, Export

PAGE_LENGTH = 1000
_TYPES_BY_ENDING = {"eaches": int, "at": datetime, "on": date}
_AMOUNT = Annotated[str, WithJsonSchema({"type": "string", "format": "decimal"})]

_FILTERS = {
    "account": (Text, Field("", description="Only this account's rows.")),
    "id": (Text, Field("", description="Only the rows with exactly this id.")),
    "changed_since": (QueryTime, Field(None, description="Only rows that changed since then.")),
    "limit": (int, Field(PAGE_LENGTH, ge=1, le=PAGE_LENGTH, description="The rows in a page.")),
    "cursor": (str, Field("0-0", pattern="^[0-9]{1,18}-[0-9]{1,18}$", description="From `next`.")),
}


def router() -> Router:
    made = Router(auth=Needs(Scope.READ), tags=["Exports"])
    for _, export in sorted(EXPORTS.items()):
        if export.is_in_api:
            _add(made, export)
    return made


def _add(router: Router, export: Export) -> None:
    name = export.name.title().replace("-", "")
    offered = {"id": export.id_field, "changed_since": export.changed_since}
    fields: dict[str, Any] = {key: one for key, one in _FILTERS.items() if offered.get(key, True)}
    filters_model = create_model(f"{name}Filters", **fields)

    @router.get(
        export.name,
        response=replies(_page_model(name, export)),
        operation_id=f"list_{export.name.replace('-', '_')}",
        summary=f"Read {export.name}",
    )
    def read(request: HttpRequest, filters: filters_model = Query(...)) -> JsonResponse:  # type: ignore[valid-type]  # noqa: B008
        return _page(request, export, **dict(filters))


def _page_model(name: str, export: Export) -> type[BaseModel]:
    columns: dict[str, Any] = {}
    for key in export.columns:
        kind: Any = export.types.get(key) or _TYPES_BY_ENDING.get(key.rpartition("_")[2], str)
        columns[key] = ((_AMOUNT if kind is Decimal else kind) | None, ...)
    row: Any = create_model(f"{name}Row", **columns)
    return create_model(
        f"{name}Page",
        results=(list[row], ...),
        next=(str | None, Field(description="The URL of the next page, or null on the last.")),
    )


def _page(
    request: HttpRequest,
    export: Export,
    *,
    account: str,
    limit: int,
    cursor: str,
    changed_since: datetime | None = None,
    id: str = "",  # noqa: A002 - the parameter's public name
) -> JsonResponse:
    rows = export.model._default_manager.all()
    if id:
        rows = rows.filter(export.id_is_shown(), **{export.id_field: id})
    if changed_since and export.changed_since:
        rows = rows.filter(export.changed_since(changed_since))
    row_key, record_key = map(int, cursor.split("-"))
    with scope.limited_to([_account_id(account)] if account else scope.visible()):
        records, last = paging.page(export, rows, (row_key, record_key), limit)
        columns = export.columns.items()
        results = [{key: plain(read(record)) for key, read in columns} for record in records]
    return JsonResponse({"results": results, "next": last and _next_url(request, last)})


def _account_id(name: str) -> int:
    if account := Account.objects.filter(name=name).first():
        return account.pk
    raise ApiError(404, f"account: There is no account named “{name}”.")


def _next_url(request: HttpRequest, last: paging.Position) -> str:
    query = request.GET.copy()
    query["cursor"] = "-".join(map(str, last))
    return request.build_absolute_uri(f"{request.path}?{query.urlencode()}")
