"""Taking a table's file from a multipart request."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.http import HttpRequest

from sellerhub.api.errors import ApiError
from sellerhub.errors import Problem
from sellerhub.sheets.cells import LARGEST_FILE
from sellerhub.sheets.reading import Unclear
from sellerhub.text import clean

MULTIPART = "multipart/form-data"


def described(json_schema: dict[str, Any] | None = None) -> dict[str, Any]:
    """The `openapi_extra` of an operation that takes a file, or else JSON with this schema."""
    file = {"type": "string", "format": "binary", "description": "CSV, text or a workbook."}
    form = {
        "type": "object",
        "properties": {"file": file},
        "required": ["file"],
        "additionalProperties": False,
    }
    schemas = {MULTIPART: form, "application/json": json_schema}
    content = {media_type: {"schema": one} for media_type, one in schemas.items() if one}
    return {"requestBody": {"required": True, "content": content}}


def file_of(request: HttpRequest) -> tuple[bytes, str]:
    """The content and name of the field `file`."""
    files = request.FILES.getlist("file")
    if len(files) != 1:
        raise ApiError(400, f"file: Send one file in this field, as {MULTIPART}.")
    if others := sorted({*request.POST, *request.FILES} - {"file"}):
        raise ApiError(400, f"{others[0][:80]}: The form takes only file. Options go in the query.")
    if (files[0].size or 0) > LARGEST_FILE:
        raise ApiError(413, f"file: It is larger than {LARGEST_FILE // 2**20} MB, the limit.")
    return files[0].read(), clean(files[0].name or "file")


@contextmanager
def reading(field: str = "file") -> Iterator[None]:
    """Reply to a Problem with 400, as a fault in this field."""
    try:
        yield
    except Unclear as unclear:
        remedy = "Import one such file in the browser: what you choose there is remembered."
        raise ApiError(400, f"{field}: {unclear} {remedy}") from None
    except Problem as problem:
        raise ApiError(400, f"{field}: {problem}") from None
