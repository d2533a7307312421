"""Printing the labels or papers of one shipment or of many."""

import tempfile
from typing import IO
from urllib.parse import urlencode

from django import forms
from django.http import FileResponse, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from sellerhub.errors import Problem
from sellerhub.staff.views import signed_in
from sellerhub.text import one_line
from sellerhub.ui.actions import showing_problems
from vendor_shipments.papers import addressed, gaps, printing
from vendor_shipments.papers.addressed import Addressed
from vendor_shipments.views import choosing

MOST_GAPS_SHOWN = 50


class LabelOptions(forms.Form):
    format = forms.ChoiceField(choices=[(one, one) for one in printing.FORMATS], required=False)
    only = forms.ChoiceField(
        choices=[(one, one) for one in printing.KINDS_OF_LABEL], required=False
    )
    dpi = forms.TypedChoiceField(
        choices=[(one, str(one)) for one in printing.DPIS],
        coerce=int,
        required=False,
    )


@require_safe
def paper(request: HttpRequest, kind: str) -> HttpResponseBase:
    """The file, or first a page that asks for what it would lack.

    With `anyway` the file comes as it is. With `check` the page comes even if nothing is lacking.
    """
    if not (shipments := choosing.many(request)):
        return choosing.none_ticked(request)
    with showing_problems(request):
        printing.require_few_enough(shipments)
        chosen = addressed.of_all(shipments)
        ready = [one for one in chosen if kind != "labels" or one.shipment.has_ssccs]
        if not (ready and "anyway" in request.GET):
            found = gaps.of(chosen, kind)
            if found or "check" in request.GET:
                return _ask(request, kind, found, can_print=bool(ready))
        return _labels(request, ready) if kind == "labels" else _papers(ready, kind)
    return redirect("shipments")


def _labels(request: HttpRequest, shipments: list[Addressed]) -> FileResponse:
    options = LabelOptions(request.GET)
    if not options.is_valid():
        raise Problem(f"This link's {' and '.join(options.errors)} is not one that labels have.")
    file_format, only = options.cleaned_data["format"] or "pdf", options.cleaned_data["only"]
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    dpi = options.cleaned_data["dpi"] or printing.DPIS[0]
    printing.write_labels(file, shipments, file_format=file_format, only=only, dpi=dpi)
    if signed_in(request).may_scan and request.method == "GET" and only != "pallets":
        printing.record_printing(shipments)
    return _response(file, printing.title("Labels", shipments), file_format)


def _papers(shipments: list[Addressed], kind: str) -> FileResponse:
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    printing.write_papers(file, shipments, kind=kind)
    return _response(file, printing.title(printing.PAPERS[kind], shipments), "pdf")


def _response(file: IO[bytes], title: str, file_format: str) -> FileResponse:
    file.seek(0)
    return FileResponse(
        file,
        as_attachment=file_format != "pdf",
        filename=f"{one_line(title)}.{file_format}",
        content_type=printing.FORMATS[file_format],
    )


def _ask(
    request: HttpRequest, kind: str, found: list[gaps.Gap], *, can_print: bool
) -> HttpResponse:
    query = request.GET.copy()
    for name in ("anyway", "check"):
        query.pop(name, None)
    here = f"{request.path}?{query.urlencode()}"
    back = urlencode({"next": f"{here}&check"})
    context = {
        "name": printing.PAPERS.get(kind, "Labels"),
        "gaps": [
            gap._replace(url=f"{gap.url}&{back}") if "?" in gap.url else gap
            for gap in found[:MOST_GAPS_SHOWN]
        ],
        "more": len(found[MOST_GAPS_SHOWN:]),
        "print_url": f"{here}&anyway" if can_print else "",
    }
    return render(request, "vendor_shipments/papers/gaps.html", context)
