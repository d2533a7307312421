"""The pages that send many POs at once: Review and send, Amendments, and Sent."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from typing import Any

from django.contrib import messages
from django.db.models import Max, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_http_methods, require_safe

from sellerhub.errors import Problem
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff.views import signed_in
from sellerhub.text import digest
from sellerhub.ui.actions import showing_problems, whole_number
from sellerhub.ui.lists import is_unchanged, page_or_fragment
from sellerhub.ui.words import count
from vendor_orders import queries, wording
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.models import Pool, PurchaseOrder
from vendor_orders.po_exports import confirmation
from vendor_orders.products import mappings
from vendor_orders.stock import stock_levels
from vendor_orders.views.blockers import causes
from vendor_orders.views.pools import filters_of, of_vendor_code, pool_context, pool_of
from vendor_orders.views.stock_forms import ShortForm
from vendor_orders.workbench import amendments, board, gone_or_not, proposals, review, send
from vendor_orders.workbench.review import Outgoing

RECENT = timedelta(hours=24)
MOST_NAMED = 5  # products in one warning
_UNTROUBLED = (*states.COMPLETED, *states.UNDER_WAY)


def _sendable(pool: Pool, outgoing: list[Outgoing]) -> dict[str, Any]:
    """The context that splits POs into ready and blocked, the soonest due first."""
    never = datetime.max.replace(tzinfo=UTC)
    outgoing = sorted(outgoing, key=lambda one: one.order.answer_due_at or never)
    ready = [one for one in outgoing if not one.blockers]
    blocked = [one for one in outgoing if one.blockers]
    return {
        **pool_context(pool),
        "ready": ready,
        "blocked": blocked,
        "causes": causes(pool, blocked),
        "has_accounts": len({one.order.account_id for one in ready}) > 1,
        "after": Submission.objects.aggregate(last=Max("pk"))["last"] or 0,
    }


def _send(request: HttpRequest, pool: Pool, decide: send.Decide) -> HttpResponse:
    """Queue the ticked POs, and say which were left out and why."""
    tokens = set(request.POST.getlist("orders"))
    try:
        result = send.send(pool, decide, tokens, user=signed_in(request))
    except Problem as problem:
        messages.error(request, str(problem))
        return redirect(request.get_full_path())
    if not tokens:
        messages.error(request, "No PO was ticked, so nothing was sent.")
    if result.changed:
        numbers = ", ".join(str(one.order) for one in result.changed[:10])
        messages.warning(
            request,
            f"Not sent, because the stock, a draft or the PO changed after your review: {numbers}"
            f"{' and more' if result.changed[10:] else ''}. Review again.",
        )
    if result.unfinished:
        left = count(result.unfinished, "PO")
        text = f"Not sent, because the stock or the POs kept changing: {left}. Review again."
        messages.error(request, text)
    if gone := len(tokens) - len(result.changed) - len(result.submissions) - result.unfinished:
        messages.info(request, f"Dealt with meanwhile, and not sent again: {count(gone, 'PO')}.")
    if not result.submissions and not gone:
        return redirect(request.get_full_path())
    return redirect(
        pool.url("workbench-progress", after=whole_number(request.POST.get("after", "")))
    )


def _download(request: HttpRequest, pool: Pool) -> HttpResponse:
    """Give the confirmation file of the ticked POs."""
    tokens = set(request.POST.getlist("orders"))
    try:
        file = confirmation.download(pool, tokens, user=signed_in(request))
    except Problem as problem:
        messages.error(request, str(problem))
        return redirect(request.get_full_path())
    headers = {"Content-Disposition": content_disposition_header(True, file.name)}
    return HttpResponse(file.data, content_type=file.content_type, headers=headers)


def _one_way(request: HttpRequest, pool: Pool, outgoing: list[Outgoing]) -> dict[str, Any]:
    """The context for the POs to send, or those of one confirmation file, with links to the rest.

    A page never has both, so that its button does one thing.
    """
    ways = {"send": [one for one in outgoing if not one.order.is_confirmed_by_file]}
    ways |= {batch.key: batch.outgoing for batch in confirmation.batches(outgoing)}
    ways = {key: orders for key, orders in ways.items() if orders} or {"send": []}
    shown = asked if (asked := request.GET.get("batch")) in ways else next(iter(ways))
    others = [
        (pool.url("workbench-review", batch=key, **filters_of(request)), orders, key != "send")
        for key, orders in ways.items()
        if key != shown
    ]
    return {**_sendable(pool, ways[shown]), "is_file": shown != "send", "other_batches": others}


@require_http_methods(["GET", "HEAD", "POST"])
def review_and_send(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    if "download" in request.POST:
        return _download(request, pool)
    if request.method == "POST":
        return _send(request, pool, lambda fresh: review.of_proposal(proposals.propose(fresh)))
    proposal = of_vendor_code(request, proposals.propose(pool))
    context = _one_way(request, pool, review.of_proposal(proposal))
    open_lines = [line for one in context["ready"] for line in one.open_lines]
    positions = {one.product.pk: one for one in map(proposal.position, open_lines) if one}
    rejections = [line for line in open_lines if line.answer.rejected]
    rejections.sort(key=lambda line: bool(line.answer.promised))
    blocked = (line for one in context["blocked"] for line in one.open_lines)
    kept = {
        line.match.sku for line in blocked if line.match and line.answer and line.answer.accepted
    }
    old = sorted((one for one in positions.values() if one.is_old), key=lambda one: one.as_of)
    contested = sorted(kept & {line.match.sku for line in rejections if line.match})
    context |= {
        "sums": review.sums(context["ready"]),
        "rows": review.with_own_sums(context["ready"]),
        "old": old[:MOST_NAMED],
        "more_old": len(old[MOST_NAMED:]),
        "rejections": [(line, board.key_of(line)) for line in rejections],
        "lines_url": pool.url("workbench-lines", row="").removesuffix("row="),
        "reserved_by_blocked": ", ".join(contested[:MOST_NAMED])
        + (" and more" if contested[MOST_NAMED:] else ""),
        "final_count": sum(not line.answer.promised and not line.earlier for line in rejections),
    }
    return render(request, "vendor_orders/workbench_review.html", context)


def _say_if_gone(request: HttpRequest, pool: Pool) -> HttpResponse:
    """Take a person's answer to which of a short product's units had left."""
    product = whole_number(request.POST.get("product", ""))
    with showing_problems(request):
        marked = gone_or_not.answer(
            pool,
            product,
            {whole_number(text) for text in request.POST.getlist("gone")},
            are_all_gone=request.POST["had-left"] == "all",
            seen=request.POST.get("seen", ""),
            user=signed_in(request),
        )
        if marked:
            messages.success(request, f"Marked {count(marked, 'unit')} as shipped.")
    return redirect(pool.url("amendments"))


@require_http_methods(["GET", "HEAD", "POST"])
def amend(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    if "had-left" in request.POST:
        return _say_if_gone(request, pool)
    form = ShortForm(request.POST if "sku" in request.POST else None)
    if request.method == "POST" and not form.is_bound:
        return _send(request, pool, lambda fresh: amendments.propose(fresh).outgoing)
    if form.is_valid():
        at_fault = "sku"
        try:
            product = mappings.find(pool, form.cleaned_data["sku"])
            at_fault = "units"
            stock_levels.declare_short(product, form.cleaned_data["units"], user=signed_in(request))
            gone_or_not.note_none_gone(product)
            return redirect(pool.url("amendments"))
        except Problem as problem:
            form.fields[at_fault].widget.attrs["aria-invalid"] = "true"
            form.add_error(None, str(problem))
    proposed = amendments.propose(pool)
    context = {**_sendable(pool, proposed.outgoing), "shortages": proposed.shortages, "form": form}
    context["has_rejections"] = any(
        answer.rejected > state.last_answer.rejected
        for one in context["ready"]
        for state, answer in one.to_send
    )
    return render(request, "vendor_orders/amendments.html", context)


def _headline(total: int, done: int, confirmed: int) -> str:
    if confirmed == total:
        return "All confirmed by Amazon"
    return f"{'All sent: ' if done == total else ''}{confirmed:,} of {total:,} confirmed"


@require_safe
def progress(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    # With `filter`, SQLite would sort every older submission.
    older = Submission._base_manager.exclude(created_at__gte=timezone.now() - RECENT)
    last_older = older.order_by("-pk").values_list("pk", flat=True)[:1]
    after = max([whole_number(request.GET.get("after", "")), *last_older])
    sent = Submission.objects.filter(
        kind=acknowledging.KIND, account__in=pool.accounts, pk__gt=after
    )
    version = digest(repr(list(sent.order_by("pk").values_list("pk", "changed_at"))))
    if is_unchanged(request, version):
        return HttpResponse(status=204)
    order = PurchaseOrder.objects.filter(
        account=OuterRef("account"), number=OuterRef("subject_key")
    )
    rows = sent.annotate(order_id=Subquery(order.values("pk"))).select_related("account")
    latest = {one.subject: one for one in rows.defer("payload", "baseline").order_by("pk")}
    tally = Counter(one.state for one in latest.values())
    done = sum(tally[state] for state in states.COMPLETED)
    context = {
        **pool_context(pool),
        "version": version,
        "has_accounts": len({one.account_id for one in latest.values()}) > 1,
        "waiting": queries.unacknowledged().filter(account__in=pool.accounts).count(),
        # Problems first. The others keep their places as their states change.
        "submissions": [
            (one, wording.summary(one.summary))
            for one in sorted(latest.values(), key=lambda one: one.state in _UNTROUBLED)
        ],
        "tally": [(state.label, tally[state]) for state in State if tally[state]],
        "headline": _headline(len(latest), done, tally[State.CONFIRMED]),
        "done": done,
        "troubled": len(latest) - sum(tally[state] for state in _UNTROUBLED),
    }
    return page_or_fragment(
        request, "vendor_orders/progress.html", "vendor_orders/progress_state.html", context
    )
