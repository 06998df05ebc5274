"""The reference page, drawn from the OpenAPI document on the server: it needs no script and no network."""

import json
import re
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.html import escape, format_html, format_html_join
from django.utils.safestring import SafeString, mark_safe
from ninja import NinjaAPI
from ninja.openapi.docs import DocsBase

Schema = dict[str, Any]
LIMITS = {
    "minimum": "from {}",
    "exclusiveMinimum": "over {}",
    "maximum": "up to {}",
    "maxLength": "up to {} characters",
    "maxItems": "up to {} items",
}


class DescribedAPI(NinjaAPI):
    """Anyone may ask for the OpenAPI document, so it is worked out only once."""

    _document: Any = None

    def get_openapi_schema(self, **location: Any) -> Any:
        self._document = self._document or super().get_openapi_schema(**location)
        return self._document


class Reference(DocsBase):
    def render_page(self, request: HttpRequest, api: NinjaAPI, **kwargs: Any) -> HttpResponse:
        document = api.get_openapi_schema(path_params=kwargs)
        groups: dict[str, list[dict[str, Any]]] = {tag["name"]: [] for tag in document["tags"]}
        for path, methods in document["paths"].items():
            for method, operation in methods.items():
                groups[operation["tags"][0]].append(_operation(method, path, operation))
        schemas = document["components"]["schemas"]
        linked = json.dumps([document["paths"], schemas], default=str)
        objects = [
            {"name": name, "about": _prose(schema), "fields": _fields(schema)}
            for name, schema in sorted(schemas.items())
            if f'/{name}"' in linked
        ]
        return render(request, "api/reference.html", {"groups": groups, "objects": objects})


def _operation(method: str, path: str, operation: Schema) -> dict[str, Any]:
    status, reply = next(iter(operation["responses"].items()))
    given = [each for each in operation["parameters"] if each["in"] != "path"]
    parameters = {
        "properties": {each["name"]: each["schema"] | _described(each) for each in given},
        "required": [each["name"] for each in given if each["required"]],
    }
    return {
        "id": operation["operationId"],
        "method": method.upper(),
        "path": path.removeprefix("/api/v1"),
        "summary": operation["summary"],
        "about": _prose(operation) if operation["description"] != operation["summary"] else "",
        "scope": operation["x-scope"],
        "fields": _fields(parameters),
        "body": _content(operation["requestBody"]) if "requestBody" in operation else None,
        "status": status,
        "reply": _content(reply),
    }


def _described(parameter: Schema) -> Schema:
    return {"description": parameter.get("description", "")}


def _content(message: Schema) -> SafeString:
    return _type(message["content"]["application/json"]["schema"])


def _fields(schema: Schema) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "type": _type(field),
            "optional": name not in schema.get("required", ()),
            "default": None if field.get("default") is None else json.dumps(field["default"]),
            "about": _prose(field),
        }
        for name, field in schema.get("properties", {}).items()
    ]


def _type(schema: Schema) -> SafeString:
    if "$ref" in schema:
        return format_html('<a href="#{0}">{0}</a>', schema["$ref"].rpartition("/")[2])
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return format_html_join(" or ", "{}", ((_type(choice),) for choice in choices))
    if values := schema.get("enum") or ("const" in schema and [schema["const"]]):
        return format_html_join(", ", "<code>{}</code>", ((value,) for value in values))
    kind = "time" if schema.get("format") == "date-time" else schema.get("type", "any")
    name = format_html("list of {}", _type(schema["items"])) if kind == "array" else escape(kind)
    limits = [
        text.format(f"{schema[key]:,}") for key, text in LIMITS.items() if schema.get(key, 2**53) < 2**53
    ]
    return format_html("{} ({})", name, ", ".join(limits)) if limits else name


def _prose(schema: Schema) -> SafeString:
    return mark_safe(re.sub("`(.+?)`", r"<code>\1</code>", escape(schema.get("description", ""))))
