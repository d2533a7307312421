"""Review and send, amendments, and the progress of what was sent."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from typing import Any

from django.contrib import messages
from django.db.models import Max, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from sellerhub.errors import Problem
from sellerhub.outbox import states
from sellerhub.outbox.models import Submission
from sellerhub.outbox.states import State
from sellerhub.staff.views import signed_in
from sellerhub.text import digest
from sellerhub.ui.actions import whole_number
from sellerhub.ui.lists import page_or_fragment
from sellerhub.ui.words import count
from vendor_orders import queries
from vendor_orders.acknowledgements import acknowledging
from vendor_orders.models import Pool, PurchaseOrder
from vendor_orders.products import mappings
from vendor_orders.stock import stock_levels
from vendor_orders.views.blockers import causes
from vendor_orders.views.pools import about, pool_of
from vendor_orders.views.stock_forms import ShortForm
from vendor_orders.workbench import amendments, board, proposals, review, send
from vendor_orders.workbench.review import Outgoing

RECENT = timedelta(hours=24)
_UNTROUBLED = (*states.SETTLED, *states.UNDER_WAY)


def _sendable(pool: Pool, outgoing: list[Outgoing]) -> dict[str, Any]:
    never = datetime.max.replace(tzinfo=UTC)
    outgoing = sorted(outgoing, key=lambda one: one.order.answer_due_at or never)
    ready = [one for one in outgoing if not one.blockers]
    held = [one for one in outgoing if one.blockers]
    return {
        **about(pool),
        "ready": ready,
        "held": held,
        "causes": causes(pool, held),
        "has_accounts": len({one.order.account_id for one in ready}) > 1,
        "after": Submission.objects.aggregate(last=Max("pk"))["last"] or 0,
    }


def _send(request: HttpRequest, pool: Pool, decide: send.Decide) -> HttpResponse:
    tokens = set(request.POST.getlist("orders"))
    result = send.send(pool, decide, tokens, user=signed_in(request))
    if not tokens:
        messages.error(request, "No PO was ticked, so nothing was sent.")
    if result.changed:
        numbers = ", ".join(str(one.order) for one in result.changed[:10])
        messages.warning(
            request,
            f"Not sent, because the stock, a draft or the PO changed after your review: {numbers}"
            f"{' and more' if result.changed[10:] else ''}. Review again.",
        )
    if gone := len(tokens) - len(result.changed) - len(result.submissions):
        messages.info(request, f"Dealt with meanwhile, and not sent again: {count(gone, 'PO')}.")
    if not result.submissions and not gone:
        return redirect(request.get_full_path())
    return redirect(
        pool.url("workbench-progress", after=whole_number(request.POST.get("after", "")))
    )


@require_http_methods(["GET", "HEAD", "POST"])
def review_and_send(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    if request.method == "POST":
        return _send(request, pool, lambda locked: review.of_proposal(proposals.propose(locked)))
    proposal = proposals.propose(pool)
    context = _sendable(pool, review.of_proposal(proposal))
    wants = [want for one in context["ready"] for want in one.wants]
    positions = {one.product.pk: one for one in map(proposal.position, wants) if one}
    rejections = [want for want in wants if want.answer.rejected]
    rejections.sort(key=lambda want: bool(want.answer.promised))
    held = (want for one in context["held"] for want in one.wants)
    kept = {want.match.sku for want in held if want.match and want.answer and want.answer.accepted}
    context |= {
        "sums": review.sums(context["ready"]),
        "rows": [(one, review.sums([one])) for one in context["ready"]],
        "old": sorted((one for one in positions.values() if one.is_old), key=lambda one: one.as_of),
        "rejections": [(want, board.key_of(want)) for want in rejections],
        "lines_url": pool.url("workbench-lines", row="").removesuffix("row="),
        "kept_back": sorted(kept & {want.match.sku for want in rejections if want.match}),
        "final_count": sum(not want.answer.promised and not want.earlier for want in rejections),
    }
    return render(request, "vendor_orders/workbench_review.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
def amend(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    form = ShortForm(request.POST if "sku" in request.POST else None)
    if request.method == "POST" and not form.is_bound:
        return _send(request, pool, lambda locked: amendments.propose(locked).outgoing)
    if form.is_valid():
        at_fault = "sku"
        try:
            product = mappings.find(pool, form.cleaned_data["sku"])
            at_fault = "units"
            stock_levels.declare_short(product, form.cleaned_data["units"], user=signed_in(request))
            return redirect(pool.url("amendments"))
        except Problem as problem:
            form.fields[at_fault].widget.attrs["aria-invalid"] = "true"
            form.add_error(None, str(problem))
    proposed = amendments.propose(pool)
    context = {**_sendable(pool, proposed.outgoing), "shortages": proposed.shortages, "form": form}
    context["has_rejections"] = any(
        answer.rejected > stands.settled.rejected
        for one in context["ready"]
        for stands, answer in one.going
    )
    return render(request, "vendor_orders/amendments.html", context)


@require_safe
def progress(request: HttpRequest) -> HttpResponse:
    pool = pool_of(request)
    older = Submission.objects.filter(created_at__lt=timezone.now() - RECENT).order_by("-pk")
    after = max(
        [whole_number(request.GET.get("after", "")), *older.values_list("pk", flat=True)[:1]]
    )
    sent = Submission.objects.filter(
        kind=acknowledging.KIND, account__in=pool.accounts, pk__gt=after
    )
    version = digest(repr(list(sent.order_by("pk").values_list("pk", "changed_at"))))
    if request.GET.get("version") == version and "HX-Request" in request.headers:
        return HttpResponse(status=204)
    order = PurchaseOrder.objects.filter(
        account=OuterRef("account"), number=OuterRef("subject_key")
    )
    rows = sent.annotate(order_id=Subquery(order.values("pk"))).select_related("account")
    latest = {one.subject: one for one in rows.defer("payload", "baseline").order_by("pk")}
    tally = Counter(one.state for one in latest.values())
    context = {
        **about(pool),
        "version": version,
        "has_accounts": len({one.account_id for one in latest.values()}) > 1,
        "waiting": queries.unanswered().filter(account__in=pool.accounts).count(),
        # Trouble first. The others keep their places as they move on.
        "submissions": sorted(latest.values(), key=lambda one: one.state in _UNTROUBLED),
        "tally": [(state.label, tally[state]) for state in State if tally[state]],
        "confirmed": tally[State.CONFIRMED],
        "done": sum(tally[state] for state in states.SETTLED),
        "troubled": len(latest) - sum(tally[state] for state in _UNTROUBLED),
    }
    return page_or_fragment(
        request, "vendor_orders/progress.html", "vendor_orders/progress_state.html", context
    )
