"""The acknowledgement form, its review step, and its drafts."""

from collections.abc import Iterable

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST

from sellerhub.accounts.clients import require_connected
from sellerhub.errors import Problem
from sellerhub.outbox import actions
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff.views import signed_in
from sellerhub.ui.actions import whole_number
from vendor_orders import wording
from vendor_orders.acknowledgements import (
    acknowledging,
    drafts,
    form_fields,
    line_state,
    payload,
    preflight,
    review_notes,
)
from vendor_orders.acknowledgements.findings import Finding, Plan
from vendor_orders.line_values import LineAnswer, Reason
from vendor_orders.models import Pool, PurchaseOrder
from vendor_orders.products.matching import Catalogue
from vendor_orders.sync import changes
from vendor_orders.views.acknowledge_page import Page
from vendor_orders.workbench import review
from vendor_orders.workbench.one_order import OrderProposal


def _load(request: HttpRequest, pk: int) -> Page:
    # Read in this order, so that what is shown is never older than what the form claims to be.
    order = get_object_or_404(PurchaseOrder.objects.select_related("account"), pk=pk)
    last = actions.latest(order.subject)
    pool = Pool.objects.of(order.account)
    line_states = line_state.of_order(order, catalogue=Catalogue(pool))
    rows = form_fields.rows(line_states, request.POST)
    return Page(order, last, line_states, rows, OrderProposal(order, line_states))


def _seen(request: HttpRequest, name: str) -> int:
    return whole_number(request.POST.get(name, ""), -1)


def _opened_with(request: HttpRequest) -> drafts.FormVersion:
    return drafts.FormVersion(*(_seen(request, name) for name in ("revision", "previous", "draft")))


def _form(request: HttpRequest, page: Page) -> HttpResponse:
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


def _opened(page: Page) -> Page:
    """Fill in the proposal, and add any blockers, lateness and the last refusal."""
    page.rows = form_fields.with_proposals(page.rows, page.proposal.answers)
    facts = payload.facts_of(page.order, page.line_states)
    findings = preflight.before_typing(facts)
    if page.last:
        findings += [Finding.note(key, text) for key, text in page.last.findings.items()]
    findings += [
        Finding.note(one.line.key, "Amazon changed this line after it was drafted.")
        for one in page.line_states
        if one.is_prefill_outdated and one.line.pk not in page.proposal.answers
    ]
    page.add(findings)
    try:
        require_connected(page.order.account)
    except Problem as problem:
        page.problem = str(problem)
    return page


def _act(request: HttpRequest, page: Page, action: str | None) -> HttpResponse:
    """Save the draft, then do what the button asks. Raises a Problem if that is not possible."""
    user, typed = signed_in(request), form_fields.answers(page.rows)
    previous, revision = _seen(request, "previous"), _seen(request, "revision")
    # A line that is left as proposed is no draft, so it goes on following the stock. One that
    # Amazon has changed meanwhile is saved all the same, so that it waits for a second look.
    edited = form_fields.answers(
        [row for row in page.rows if not row.is_proposal or row.state.line.revision > revision]
    )
    refusals = page.proposal.refusals(typed)
    for refusal in refusals:
        edited.pop(refusal.line, None)
    drafts.save(page.order, edited, seen=_opened_with(request), user=user)
    actions.require_latest(page.order.subject, previous)
    acknowledging.require_revision(page.order, revision)
    page.add(refusals)
    if action == "save" and not page.faulty:
        rest = " Lines left as proposed still follow the stock." if edited != typed else ""
        messages.success(request, f"The draft is saved. Nothing was sent.{rest}")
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
        acknowledging.require_stock(page.proposal.pool, lines, plan)
        return _review(request, page, plan)
    acknowledging.submit(page.order, typed, revision=revision, previous=previous, user=user)
    return redirect(page.order)


def _is_same_click(request: HttpRequest, page: Page, winner: Submission) -> bool:
    """Whether the submission that came first is this person's own, from a double click."""
    if (winner.created_by, winner.previous) != (request.user, _seen(request, "previous")):
        return False
    return acknowledging.is_already_submitted(page.order, form_fields.answers(page.rows))


def _newer_proposals(page: Page, rows: Iterable[form_fields.Row]) -> list[Finding]:
    """Warn of lines that hold a proposal which stock or other POs have overtaken."""
    notes = []
    for row in rows:
        line = row.state.line
        if row.is_proposal and (now := page.proposal.answers.get(line.pk)) != row.answer:
            news = f"It is now {now}." if now else page.proposal.blocker(line)
            notes.append(Finding.note(line.key, f"The proposal has changed meanwhile. {news}"))
    return notes


def _review(request: HttpRequest, page: Page, plan: Plan) -> HttpResponse:
    lines = [one.line for one in page.line_states]
    to_send = [
        (row, plan.answers[key]) for row in page.rows if (key := row.state.line.key) in plan.answers
    ]
    notes = review_notes.of(
        page.proposal.pool, page.order, page.line_states, plan.answers, page.agreed_prices
    )
    notes += page.proposal.warnings(plan.answers)
    rows = {row.state.line.key: row for row, _ in to_send}
    for note in notes + _newer_proposals(page, rows.values()):
        rows[note.line].findings.append(note)

    def is_routine(pair: tuple[form_fields.Row, LineAnswer]) -> bool:
        """Lines that need a second look are listed before these."""
        row, sent = pair
        return sent.accepted == sent.total and not row.findings

    context = {
        "page": page,
        "order": page.order,
        "to_send": [
            (row, sent, page.agreed_prices.get(row.state.line.pk))
            for row, sent in sorted(to_send, key=is_routine)
        ],
        "sums": review.sums_of((page.order, row.state.line, sent) for row, sent in to_send),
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
    lines = list(order.lines.filter(pk__in=[whole_number(one) for one in ids]))
    typed = form_fields.posted_answers(lines, request.POST)
    try:
        if refusals := OrderProposal(order, line_state.of_lines(lines)).refusals(typed):
            raise Problem(f"Line {refusals[0].line}: {refusals[0].text}")
        if drafts.save(order, typed, seen=_opened_with(request), user=signed_in(request)):
            return HttpResponse(status=204)
        problem = "Someone has just acknowledged this PO"
    except Problem as refused:
        problem = str(refused)
    return HttpResponse(problem, status=409, content_type="text/plain; charset=utf-8")
