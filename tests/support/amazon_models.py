"""Amazon's published models. They are not part of this project: see docs/development.md."""

import functools
import json
import os
from pathlib import Path

import jsonschema
import pytest

ABSENT = "Amazon's models are absent"
_BESIDE = Path(__file__).parents[3] / "shared" / "amazon"
FOLDER = Path(os.environ.get("SELLERHUB_AMAZON_MODELS") or _BESIDE)


def load(name):
    if not (FOLDER / name).is_file():
        pytest.skip(f"{ABSENT}: set SELLERHUB_AMAZON_MODELS to the folder with {name}")
    return json.loads((FOLDER / name).read_text(encoding="utf-8-sig"))


def _flatten(schema, definitions):
    """Merge allOf, whose parts would each refuse the fields of the others."""
    merged = {key: value for key, value in schema.items() if key != "allOf"}
    for part in schema["allOf"]:
        part = definitions[part["$ref"].rpartition("/")[2]] if "$ref" in part else part
        merged["properties"] = merged.get("properties", {}) | part.get("properties", {})
        merged["required"] = [*merged.get("required", []), *part.get("required", [])]
    return merged


def _closed(node, definitions):
    """The schema, with unknown fields refused."""
    if isinstance(node, list):
        return [_closed(member, definitions) for member in node]
    if not isinstance(node, dict):
        return node
    node = _flatten(node, definitions) if "allOf" in node else node
    closed = {key: _closed(value, definitions) for key, value in node.items()}
    return closed | {"additionalProperties": False} if "properties" in node else closed


class Operation:
    def __init__(self, model, path, method):
        self.path, self.method = path, method.upper()
        self.spec = model["paths"][path][method]
        self._definitions = _closed(model["definitions"], model["definitions"])

    def validate(self, value, schema):
        jsonschema.Draft4Validator(
            {**schema, "definitions": self._definitions}, format_checker=jsonschema.FormatChecker()
        ).validate(value)

    def check_request(self, request):
        assert (request.method, request.path) == (self.method, self.path_with(request.parts))
        parameters = {one["name"]: one for one in self.spec.get("parameters", []) if "name" in one}
        for name, text in request.query.items():
            declared = parameters[name]
            assert declared["in"] == "query"
            readers = {"integer": int, "boolean": json.loads, "array": lambda t: t.split(",")}
            value = readers.get(declared["type"], str)(text)
            if declared.get("format") == "boolean":
                value = text
            self.validate(value, {k: v for k, v in declared.items() if k != "required"})
        for declared in parameters.values():
            if declared["in"] == "body":
                self.validate(json.loads(request.body), declared["schema"])
            elif declared["in"] == "query" and declared.get("required"):
                assert declared["name"] in request.query

    def check_reply(self, reply):
        if schema := self.spec["responses"][str(reply.status)].get("schema"):
            self.validate(reply.body, schema)

    def path_with(self, parts):
        steps, given = self.path.split("/"), iter(parts)
        return "/".join(next(given) if step.startswith("{") else step for step in steps)

    def sandbox_replies(self):
        for status, response in self.spec["responses"].items():
            sandbox = response.get("x-amzn-api-sandbox", [])
            for example in sandbox.get("static", []) if isinstance(sandbox, dict) else sandbox:
                yield int(status), example["response"]


@functools.cache
def operations(*names):
    found = {}
    for name in names:
        model = load(f"models/{name}.json")
        for path, methods in model["paths"].items():
            for method, spec in methods.items():
                if isinstance(spec, dict) and "operationId" in spec:
                    found[spec["operationId"]] = Operation(model, path, method)
    return found


def check_exchanges(amazon, *models):
    """Validate every call so far, and return the names of the operations."""
    known = operations(*models)
    for exchange in amazon.exchanges:
        known[exchange.operation].check_request(exchange.request)
        known[exchange.operation].check_reply(exchange.reply)
    return {exchange.operation for exchange in amazon.exchanges}
