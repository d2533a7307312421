"""The acknowledgement form, its review step, and its drafts."""

from dataclasses import dataclass, field
from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.accounts.clients import require_connected
from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.outbox.states import State
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import whole_number
from vendor_orders import wording
from vendor_orders.acknowledgements import (
    acknowledging,
    changed_lines,
    drafts,
    form_fields,
    line_state,
    payload,
    preflight,
    stock_check,
)
from vendor_orders.acknowledgements.line_state import LineState
from vendor_orders.acknowledgements.preflight import Finding, Plan
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Line, Pool, PurchaseOrder
from vendor_orders.products.matching import Catalogue
from vendor_orders.products.prices import Prices
from vendor_orders.sync import changes
from vendor_orders.terms.case_costs import CaseCosts


@dataclass
class _Page:
    """What the form and its review show."""

    order: PurchaseOrder
    last: Submission | None
    line_states: list[LineState]
    rows: list[form_fields.Row]
    prices: Prices
    case_costs: CaseCosts = field(default_factory=CaseCosts)
    findings: list[Finding] = field(default_factory=list)  # about the PO as a whole
    problem: str = ""

    @property
    def previous(self) -> int:
        return self.last.pk if self.last else NO_PREVIOUS

    @property
    def newest_draft(self) -> int:
        return max((one.draft.pk for one in self.line_states if one.draft), default=0)

    @property
    def faulty(self) -> list[form_fields.Row]:
        return [row for row in self.rows if row.invalid]

    @property
    def priced_rows(self) -> list[tuple[form_fields.Row, Decimal | None]]:
        return [(row, self.agreed_price(row)) for row in self.rows]

    def agreed_price(self, row: form_fields.Row) -> Decimal | None:
        """The agreed price of the row's product, if the line's cost is too far from it."""
        line = row.state.line
        if line.weight_unit:
            return None
        return self.prices.mismatch(
            row.state.match, self.order.vendor_code, line.cost, self.units_priced(line)
        )

    def units_priced(self, line: Line) -> int:
        return self.case_costs.units_priced(self.order, line.unit, line.unit_size)

    def add(self, findings: list[Finding]) -> None:
        self.findings += form_fields.attach(self.rows, findings)


def _load(request: HttpRequest, pk: int) -> _Page:
    # Read in this order, so that what is shown is never older than what the form claims to be.
    order = get_object_or_404(PurchaseOrder.objects.select_related("account"), pk=pk)
    last = actions.latest(order.subject)
    pool = Pool.objects.of(order.account)
    line_states = line_state.of_order(order, catalogue=Catalogue(pool))
    return _Page(
        order, last, line_states, form_fields.rows(line_states, request.POST), Prices(pool)
    )


def _seen(request: HttpRequest, name: str) -> int:
    return whole_number(request.POST.get(name, ""), -1)


def _opened_with(request: HttpRequest) -> drafts.FormVersion:
    return drafts.FormVersion(*(_seen(request, name) for name in ("revision", "previous", "draft")))


def _form(request: HttpRequest, page: _Page) -> HttpResponse:
    context = {"page": page, "order": page.order, "reasons": Reason.choices}
    return render(request, "vendor_orders/acknowledge.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def acknowledge(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the form, or act on its button: save, review, edit or send."""
    page = _load(request, pk)
    if request.method != "POST":
        return _form(request, _opened(page))
    action = request.POST.get("action")
    if action == "accept-all":
        page.rows = form_fields.accept_the_rest(page.rows)
    try:
        return _act(request, page, action)
    except actions.AlreadySubmitted as overtaken:
        winner = overtaken.winner
        if winner and action == "send" and _is_same_click(request, page, winner):
            messages.info(request, "This acknowledgement was already submitted, and goes out once.")
            return redirect(page.order)
        page = _load(request, pk)
        who = (winner and winner.author) or "Someone"
        page.problem = (
            f"{who} acknowledged this PO meanwhile, so yours was not sent. "
            "What you typed is below; sending it now would amend theirs."
        )
    except acknowledging.OrderChanged as changed:
        page = _load(request, pk)
        page.problem = "The PO changed meanwhile, so nothing was sent. Check it, and review again."
        page.add([Finding.note(one["line"], changes.in_words(one)) for one in changed.changes])
    except drafts.DraftConflict as clash:
        page.problem = f"{clash} What you typed is below: going on will replace their draft."
        page.add(
            [Finding.note(one.line.key, f"Their draft: {one.values}.") for one in clash.theirs]
        )
    except acknowledging.BreaksRules as broken:
        page.add(broken.plan.findings)
    except Problem as problem:
        page.problem = str(problem)
    return _form(request, page)


def _opened(page: _Page) -> _Page:
    """Add what a person should know before typing: blockers, lateness, and the last refusal."""
    facts = payload.facts_of(page.order, page.line_states)
    findings = preflight.before_typing(facts)
    if page.last:
        findings += [Finding.note(key, text) for key, text in page.last.findings.items()]
    findings += [
        Finding.note(one.line.key, "Amazon changed this line after it was drafted.")
        for one in page.line_states
        if one.is_prefill_outdated
    ]
    page.add(findings)
    try:
        require_connected(page.order.account)
    except Problem as problem:
        page.problem = str(problem)
    return page


def _act(request: HttpRequest, page: _Page, action: str | None) -> HttpResponse:
    """Save the draft, then do what the button asks. Raises a Problem if that is not possible."""
    user, typed = signed_in(request), form_fields.answers(page.rows)
    previous, revision = _seen(request, "previous"), _seen(request, "revision")
    drafts.save(page.order, typed, seen=_opened_with(request), user=user)
    actions.require_latest(page.order.subject, previous)
    acknowledging.require_revision(page.order, revision)
    if action == "save" and not page.faulty:
        messages.success(request, "The draft is saved. Nothing was sent.")
        return redirect(page.order)
    if action in ("edit", "save"):
        return _form(request, page)
    plan = acknowledging.plan(page.order, page.line_states, typed)
    page.add(plan.findings)
    if page.faulty:
        return _form(request, page)
    require_connected(page.order.account)
    if action != "send":
        lines = [one.line for one in page.line_states]
        acknowledging.require_stock(Pool.objects.of(page.order.account), lines, plan)
        return _review(request, page, plan)
    acknowledging.submit(page.order, typed, revision=revision, previous=previous, user=user)
    return redirect(page.order)


def _is_same_click(request: HttpRequest, page: _Page, winner: Submission) -> bool:
    """Whether the submission that came first is this person's own, from a double click."""
    if (winner.created_by, winner.previous) != (request.user, _seen(request, "previous")):
        return False
    return acknowledging.is_already_submitted(page.order, form_fields.answers(page.rows))


def _review(request: HttpRequest, page: _Page, plan: Plan) -> HttpResponse:
    lines = [one.line for one in page.line_states]
    to_send = [
        (row, plan.answers[key]) for row in page.rows if (key := row.state.line.key) in plan.answers
    ]
    changed = changed_lines.unanswered_changes(page.line_states)
    short = stock_check.still_short(Pool.objects.of(page.order.account), lines, plan.answers)
    for row, sent in to_send:
        line = row.state.line
        row.findings += changed_lines.warnings(
            line, changed[line.pk], sent, page.units_priced(line)
        )
        row.findings += [finding for finding in short if finding.line == line.key]

    def is_routine(pair: tuple[form_fields.Row, LineAnswer]) -> bool:
        """Lines that need a second look are listed before these."""
        row, sent = pair
        return sent.accepted == sent.total and not (row.findings or page.agreed_price(row))

    context = {
        "page": page,
        "order": page.order,
        "to_send": [
            (row, sent, page.agreed_price(row)) for row, sent in sorted(to_send, key=is_routine)
        ],
        "unchanged": [
            row for row in page.rows if row.findings and row.state.line.key not in plan.answers
        ],
        "summary": wording.summary(acknowledging.summary(lines, plan.answers)),
        "may_repeat_last": page.last and page.last.state in (State.UNKNOWN, State.SENT),
        "final_rejections": sum(
            not sent.promised and not row.state.effective for row, sent in to_send
        ),
    }
    return render(request, "vendor_orders/review.html", context)


@require_POST
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    """Save only the posted lines, so that two people can draft different ones at once."""
    order = get_object_or_404(PurchaseOrder.objects.select_related("account"), pk=pk)
    ids = [name[9:] for name in request.POST if name.startswith("accepted-")]
    lines = order.lines.filter(pk__in=[whole_number(one) for one in ids])
    typed = form_fields.posted_answers(lines, request.POST)
    try:
        if drafts.save(order, typed, seen=_opened_with(request), user=signed_in(request)):
            return HttpResponse(status=204)
        problem = "Someone has just acknowledged this PO"
    except drafts.DraftConflict as clash:
        problem = str(clash)
    return HttpResponse(problem, status=409, content_type="text/plain; charset=utf-8")
