"""Turns the OpenAPI document into the tables of the reference page."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

Json = dict[str, Any]


@dataclass(frozen=True)
class Field:
    name: str
    kind: str
    is_required: bool
    description: str


@dataclass(frozen=True)
class Operation:
    anchor: str
    method: str
    path: str
    summary: str
    paragraphs: list[str]
    scope: str
    tables: dict[str, list[Field]]  # by caption


def operations(document: Json) -> list[Operation]:
    return [
        Operation(
            anchor=one["operationId"],
            method=method.upper(),
            path=path,
            summary=one["summary"],
            paragraphs=_plain(one).split("\n\n"),
            scope=one["security"][0]["token"][0],
            tables={caption: fields for caption, fields in _tables(one, document) if fields},
        )
        for path, methods in document["paths"].items()
        for method, one in methods.items()
    ]


def _tables(operation: Json, document: Json) -> Iterator[tuple[str, list[Field]]]:
    parameters = [
        Field(one["name"], _kind(_resolved(one["schema"], document)), one["required"], _plain(one))
        for one in operation["parameters"]
    ]
    yield "Parameters", parameters
    for media_type, body in operation.get("requestBody", {}).get("content", {}).items():
        yield f"Body, as {media_type}", list(_fields(body["schema"], document, is_request=True))
    reply = operation["responses"][min(operation["responses"])]["content"]["application/json"]
    yield "Reply", list(_fields(reply["schema"], document, is_request=False))


def _fields(schema: Json, document: Json, *, is_request: bool, prefix: str = "") -> Iterator[Field]:
    """An object's fields, each followed by those of the objects that it lists."""
    schema = _resolved(schema, document)
    for name, declared in schema.get("properties", {}).items():
        field = _resolved(declared, document)
        is_required = is_request and name in schema.get("required", [])
        yield Field(prefix + name, _kind(field), is_required, _plain(declared))
        if items := field.get("items"):
            yield from _fields(items, document, is_request=is_request, prefix=f"{prefix}{name}[].")


def _resolved(schema: Json, document: Json) -> Json:
    """The schema without its alternative of null, and with its reference followed."""
    schema = (schema.get("anyOf") or [schema])[0]
    name = schema.get("$ref", "").rpartition("/")[2]
    return document["components"]["schemas"][name] if name else schema


def _kind(schema: Json) -> str:
    return ", ".join(schema.get("enum", [])) or str(schema.get("format", schema.get("type", "")))


def _plain(described: Json) -> str:
    """The description, with quotation marks for Markdown's backticks."""
    parts = described.get("description", "").split("`")
    return "".join(f"“{part}”" if index % 2 else part for index, part in enumerate(parts))
