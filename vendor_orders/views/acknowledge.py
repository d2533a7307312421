"""The acknowledgement form, its review step, and its drafts."""

from dataclasses import dataclass, field

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.accounts.clients import require_connected
from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import NO_PREVIOUS, Submission
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import whole_number
from vendor_orders.acknowledgements import (
    acknowledging,
    changed_lines,
    drafts,
    form_fields,
    line_state,
    payload,
    preflight,
)
from vendor_orders.acknowledgements.line_state import Standing
from vendor_orders.acknowledgements.preflight import Finding, Plan
from vendor_orders.line_values import Reason
from vendor_orders.models import Pool, PurchaseOrder
from vendor_orders.products.matching import Catalogue
from vendor_orders.products.prices import Prices
from vendor_orders.stock import shortfalls
from vendor_orders.sync import changes


@dataclass
class _Page:
    order: PurchaseOrder
    last: Submission | None
    standings: list[Standing]
    rows: list[form_fields.Row]
    findings: list[Finding] = field(default_factory=list)  # about the PO as a whole
    problem: str = ""

    @property
    def previous(self) -> int:
        return self.last.pk if self.last else NO_PREVIOUS

    @property
    def newest_draft(self) -> int:
        return max((one.draft.pk for one in self.standings if one.draft), default=0)

    @property
    def faulty(self) -> list[form_fields.Row]:
        return [row for row in self.rows if row.invalid]

    def add(self, findings: list[Finding]) -> None:
        self.findings += form_fields.attach(self.rows, findings)


def _load(request: HttpRequest, pk: int) -> _Page:
    # Read in this order, so that what is shown is never older than what the form claims to be.
    order = get_object_or_404(PurchaseOrder.objects.select_related("account"), pk=pk)
    last = actions.latest(order.subject)
    standings = line_state.of_order(order)
    pool = Pool.objects.of(order.account)
    catalogue, prices = Catalogue(pool), Prices(pool)
    for one in standings:
        line = one.line
        one.match = catalogue.match(line.asin, line.vendor_product_id)
        if not line.weight_unit:
            one.agreed = prices.missed(one.match, order.vendor_code, line.cost)
    return _Page(order, last, standings, form_fields.rows(standings, request.POST))


def _seen(request: HttpRequest, name: str) -> int:
    return whole_number(request.POST.get(name, ""), -1)


def _opened_with(request: HttpRequest) -> drafts.Seen:
    return drafts.Seen(*(_seen(request, name) for name in ("revision", "previous", "draft")))


def _form(request: HttpRequest, page: _Page) -> HttpResponse:
    context = {"page": page, "order": page.order, "reasons": Reason.choices}
    return render(request, "vendor_orders/acknowledge.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def answer(request: HttpRequest, pk: int) -> HttpResponse:
    page = _load(request, pk)
    if request.method != "POST":
        return _form(request, _opened(page))
    action = request.POST.get("action")
    if action == "accept-all":
        page.rows = form_fields.accept_the_rest(page.rows)
    try:
        return _act(request, page, action)
    except actions.Overtaken as overtaken:
        winner = overtaken.winner
        if winner and action == "send" and _is_same_click(request, page, winner):
            messages.info(request, "This answer was already submitted, and goes out once.")
            return redirect(page.order)
        page = _load(request, pk)
        who = (winner.created_by if winner else None) or "Someone"
        page.problem = (
            f"{who} answered this PO meanwhile, so yours was not sent. "
            "What you typed is below; sending it now would amend their answer."
        )
    except acknowledging.OrderChanged as changed:
        page = _load(request, pk)
        page.problem = "The PO changed meanwhile, so nothing was sent. Check it, and review again."
        page.add(
            [
                Finding(1, one["line"], changes.in_words(one), blocks=False)
                for one in changed.changes
            ]
        )
    except drafts.Overwrites as clash:
        page.problem = f"{clash} What you typed is below: going on will replace their draft."
        page.add(
            [
                Finding(1, one.line.key, f"Their draft: {one.values}.", blocks=False)
                for one in clash.theirs
            ]
        )
    except acknowledging.BreaksRules as broken:
        page.add(broken.plan.findings)
    except Problem as problem:
        page.problem = str(problem)
    return _form(request, page)


def _opened(page: _Page) -> _Page:
    """Say at once what would make typing pointless, and where Amazon objected last time."""
    facts = payload.facts_of(page.order, page.standings)
    findings = [one for one in preflight.check(facts, {}).findings if one.rule in (1, 11)]
    if page.last:
        findings += [
            Finding(1, key, text, blocks=False) for key, text in page.last.findings.items()
        ]
    findings += [
        Finding(1, one.line.key, "Amazon changed this line after it was drafted.", blocks=False)
        for one in page.standings
        if one.is_prefill_outdated
    ]
    page.add(findings)
    try:
        require_connected(page.order.account)
    except Problem as problem:
        page.problem = str(problem)
    return page


def _act(request: HttpRequest, page: _Page, action: str | None) -> HttpResponse:
    user, typed = signed_in(request), form_fields.answers(page.rows)
    previous, revision = _seen(request, "previous"), _seen(request, "revision")
    drafts.save(page.order, typed, seen=_opened_with(request), user=user)
    actions.require_turn(page.order.subject, previous)
    acknowledging.require_revision(page.order, revision)
    if action == "save" and not page.faulty:
        messages.success(request, "The draft is saved. Nothing was sent.")
        return redirect(page.order)
    if action in ("edit", "save"):
        return _form(request, page)
    plan = acknowledging.plan(page.order, page.standings, typed)
    page.add(plan.findings)
    if page.faulty:
        return _form(request, page)
    require_connected(page.order.account)
    if action != "send":
        lines = [one.line for one in page.standings]
        acknowledging.require_stock(Pool.objects.of(page.order.account), lines, plan)
        return _review(request, page, plan)
    acknowledging.submit(page.order, typed, revision=revision, previous=previous, user=user)
    return redirect(page.order)


def _is_same_click(request: HttpRequest, page: _Page, winner: Submission) -> bool:
    if (winner.created_by, winner.previous) != (request.user, _seen(request, "previous")):
        return False
    return acknowledging.is_already_submitted(page.order, form_fields.answers(page.rows))


def _review(request: HttpRequest, page: _Page, plan: Plan) -> HttpResponse:
    lines = [one.line for one in page.standings]
    going = [
        (row, plan.answers[key])
        for row in page.rows
        if (key := row.standing.line.key) in plan.answers
    ]
    changed = changed_lines.unanswered_changes(page.standings)
    short = shortfalls.still_short(Pool.objects.of(page.order.account), lines, plan.answers)
    for row, sent in going:
        line = row.standing.line
        row.findings += changed_lines.warnings(line, changed[line.pk], sent)
        row.findings += [finding for finding in short if finding.line == line.key]
    context = {
        "page": page,
        "order": page.order,
        # What needs a second look comes first.
        "going": sorted(
            going,
            key=lambda pair: (
                pair[1].accepted == pair[1].total
                and not (pair[0].findings or pair[0].standing.agreed)
            ),
        ),
        "staying": [
            row for row in page.rows if row.findings and row.standing.line.key not in plan.answers
        ],
        "summary": acknowledging.summary(lines, plan.answers),
        "final_rejections": sum(
            not sent.promised and not row.standing.in_force for row, sent in going
        ),
    }
    return render(request, "vendor_orders/review.html", context)


@require_POST
def draft(request: HttpRequest, pk: int) -> HttpResponse:
    """Saves the posted lines alone, so that two people can draft different ones."""
    order = get_object_or_404(PurchaseOrder.objects.select_related("account"), pk=pk)
    ids = [name[9:] for name in request.POST if name.startswith("accepted-")]
    lines = order.lines.filter(pk__in=[whole_number(one) for one in ids])
    typed = form_fields.answers(form_fields.rows([Standing(line) for line in lines], request.POST))
    try:
        if drafts.save(order, typed, seen=_opened_with(request), user=signed_in(request)):
            return HttpResponse(status=204)
        problem = "Someone has just answered this PO"
    except drafts.Overwrites as clash:
        problem = str(clash)
    return HttpResponse(problem, status=409, content_type="text/plain; charset=utf-8")
