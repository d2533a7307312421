"""A PO's page, its actions, and its entry in the search box."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from sellerhub.dashboard.registry import Hit
from sellerhub.outbox import events as outbox_events
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.spapi.vendor_shapes import CASES
from sellerhub.staff.timeline import Event, with_actions
from sellerhub.text import as_key, digest
from sellerhub.ui import tags
from sellerhub.ui.actions import showing_problems, whole_number
from sellerhub.ui.filters import clean_identifier
from sellerhub.ui.lists import is_unchanged, page_or_fragment
from vendor_orders import queries, values, wording
from vendor_orders.acknowledgements import line_state
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.models import OddOrder, PurchaseOrder
from vendor_orders.quantities import marks, to_ship
from vendor_orders.sync import changes, store, sweeps
from vendor_orders.terms.case_costs import CaseCosts
from vendor_orders.views.order_quantities import Quantities
from vendor_orders.views.order_sections import SECTIONS, Section

_MARKS = Section(template="vendor_orders/order_marks.html", rows=marks.of_order, order=0)


def _party_in_words(party: Mapping[str, str]) -> str:
    details = {"address": ": {}", "phone": ", {}", "tax_number": " ({})"}
    given = (form.format(party[name]) for name, form in details.items() if party.get(name))
    return party.get("id", "") + "".join(given)


def _events(order: PurchaseOrder) -> list[Event]:
    events = []
    if order.ordered_at:
        events.append(Event(at=order.ordered_at, who="Amazon", text="Placed the PO."))
    for revision in order.revisions.all():
        details = [changes.in_words(change) for change in revision.changes]
        events.append(Event(at=revision.at, who="Amazon", text=revision.title, details=details))
    events += outbox_events.of(order.subject, "acknowledgement")
    return [
        replace(event, text=wording.summary(event.text))
        for event in with_actions(order.subject, events)
    ]


def _form_link(order: PurchaseOrder, last: Submission | None, lines: Sequence[LineState]) -> str:
    """The words on the link to the acknowledgement form, or "" if it cannot be used now."""
    if order.is_closed or not lines or (last and last.state in states.UNSENT):
        return ""
    if last and last.state in states.IN_DOUBT:
        return "Send again"
    return "Amend" if any(one.effective for one in lines) else "Acknowledge"


@require_safe
def purchase_order(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(queries.with_stage(), pk=pk)
    about = (
        Submission.objects.about(order.subject).defer("payload", "baseline").order_by("previous")
    )
    submissions = list(about.select_related("created_by"))
    moves = [(one.changed_at, one.dismissed_at) for one in submissions]
    minute = timezone.now().minute
    version = digest(repr([order.updated_at, order.record_read_at, moves, minute]))
    if is_unchanged(request, version):
        return HttpResponse(status=204)  # a thousand lines are not worth rendering every second
    shown = [one for one in submissions if not (one.state in states.VOID and one.dismissed_at)]
    last = shown[-1] if shown else None
    line_states = line_state.of_order(order)
    lines = [one.line for one in line_states]
    is_acknowledged = any(one.effective for one in line_states)
    if last:
        last.summary = wording.summary(last.summary)  # for this page only; it is not saved
    case_costs = CaseCosts()
    quantities = Quantities(order, case_costs)
    sections = sorted([_MARKS, *SECTIONS], key=lambda one: one.order)
    context = {
        "order": order,
        "version": version,
        "stage": queries.stage_of(order),
        "submission": last,
        "form_link": _form_link(order, last, line_states),
        "labels": quantities.labels,
        "rows": [
            (one, last and last.findings.get(one.line.key), quantities.cells(one))
            for one in line_states
        ],
        "sections": [(one.template, one.rows(order)) for one in sections],
        "can_mark": any(
            one.promised > one.shipped.recorded for one in map(to_ship.of_line, line_states)
        ),
        "has_draft": any(one.draft for one in line_states),
        "can_amend_quantities": is_acknowledged and not order.is_closed and order.takes_changes,
        "values": values.of_lines(order, lines, case_costs),
        "is_cost_per_case": case_costs.is_per_case(order),
        "has_cases": any(line.unit == CASES for line in lines),
        "parties": [(role, _party_in_words(party)) for role, party in order.parties.items()],
        "import_details": [
            (name, tags.spaced(value) if name in ("payment_method", "incoterms") else value)
            for name, value in order.import_details.items()
            if value
        ],
        "events": _events(order),
    }
    return page_or_fragment(
        request, "vendor_orders/order.html", "vendor_orders/order_state.html", context
    )


@require_POST
def reread(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(PurchaseOrder, pk=pk)
    with showing_problems(request):
        sweeps.reread_now(order)
        messages.success(request, "This is what Amazon says now.")
    return redirect(order)


@require_safe
def find(request: HttpRequest) -> HttpResponse:
    """Redirect from an account and a PO number, as alerts give them, to the PO's page."""
    account, number = request.GET.get("account", ""), as_key(request.GET.get("number", ""))
    return redirect(get_object_or_404(PurchaseOrder, account=whole_number(account), number=number))


@require_http_methods(["GET", "HEAD", "POST"])
def odd_orders(request: HttpRequest) -> HttpResponse:
    """List the orders that could not be read, or dismiss their alert."""
    waiting = OddOrder.objects.filter(dismissed=False).select_related("account").order_by("pk")
    if request.method == "POST":
        waiting.update(dismissed=True)
        store.refresh_odd_alerts()
        return redirect("today")
    return render(request, "vendor_orders/odd_orders.html", {"odd_orders": waiting})


def search(text: str, most: int) -> list[Hit]:
    # The keys come first, so that no stage is worked out for a PO that is not shown.
    found = queries.search(PurchaseOrder.objects.order_by("-pk"), text).values_list("pk", flat=True)
    return [
        Hit(
            "Purchase order",
            order.number,
            f"{queries.stage_of(order)[0]} · {order.account}",
            order.get_absolute_url(),
            exact=order.number.lower() == clean_identifier(text).lower(),
        )
        for order in queries.with_stage().filter(pk__in=list(found[:most])).order_by("-pk")
    ]
