"""The Workbench page: proposed answers for all open POs, by product."""

import io
from typing import Any

from django.core.paginator import Paginator
from django.http import FileResponse, HttpRequest
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.sheets.writing import FORMATS
from vendor_orders.models import Pool
from vendor_orders.models.pools import MAIN, SharingRule
from vendor_orders.stock import stock_levels
from vendor_orders.views.pools import (
    filters_of,
    of_vendor_code,
    pool_context,
    pool_of,
    vendor_code_of,
)
from vendor_orders.workbench import automatic, board, proposals, spreadsheet
from vendor_orders.workbench.pool_proposal import Proposal

PAGE_LENGTH = 100


def overview(proposal: Proposal, rows: list[board.Row]) -> dict[str, Any]:
    """The context for the figures above the table."""
    orders = {line.order.pk: line.order for line in proposal.open_lines}
    due = (order.answer_due_at for order in orders.values())
    return {
        "totals": board.total(rows),
        "order_count": len(orders),
        "line_count": len(proposal.open_lines),
        "blocked_count": len({line.order.pk for line in proposal.open_lines if line.blocker}),
        "due_at": min(filter(None, due), default=None),
    }


def _chosen(request: HttpRequest, rows: list[board.Row]) -> list[board.Row]:
    """The rows that the URL's search and chip select, in its order."""
    text, show = request.GET.get("q", "")[:200], request.GET.get("show", "")
    if text.strip():
        rows = [row for row in rows if row.mentions(text)]
    if show:
        rows = [row for row in rows if show in row.flags or (show == "pinned" and row.manual_count)]
    order = board.SORTS.get(request.GET.get("sort", ""))
    return sorted(rows, key=order) if order else rows


def _chips(rows: list[board.Row], chosen: str) -> list[tuple[str, str, int]]:
    """The name, label and row count of each chip. The chosen one stays when it has no rows."""
    chips = [
        ("", "All", len(rows)),
        *(
            (flag, label, sum(flag in row.flags for row in rows))
            for flag, (label, _) in board.FLAGS.items()
        ),
        ("pinned", "Set by hand", sum(bool(row.manual_count) for row in rows)),
    ]
    return [(name, label, number) for name, label, number in chips if number or name == chosen]


def _kept_by_search(request: HttpRequest, pool: Pool) -> dict[str, str]:
    """The hidden fields with which the search form keeps the pool, the chip and the order."""
    filters = filters_of(request)
    kept = {name: filters[name] for name in ("show", "sort") if name in filters}
    return kept if pool.name == MAIN else {"pool": pool.name, **kept}


def _pool_of_chosen_account() -> Pool | None:
    """The pool of the account in the switcher, if that is a vendor's."""
    account = Account.objects.filter(pk=scope.chosen() or 0, kind=Account.Kind.VENDOR).first()
    return Pool.objects.of(account) if account else None


@require_safe
def workbench(request: HttpRequest) -> HttpResponseBase:
    pool = pool_of(request)
    if not request.GET and (own := _pool_of_chosen_account()) and own != pool:
        return redirect(own.url("workbench"))
    if "pool" not in request.GET and not pool.accounts.exists() and (used := Pool.objects.in_use()):
        return redirect(used[0].url("workbench"))
    whole, code = proposals.propose(pool), vendor_code_of(request)
    proposal = of_vendor_code(request, whole)
    rows = board.rows(proposal)
    chosen = _chosen(request, rows)
    if (file_format := request.GET.get("export", "")) in FORMATS:
        file = io.BytesIO()
        spreadsheet.write(file, chosen, file_format)
        file.seek(0)
        name, kind = f"workbench.{file_format}", FORMATS[file_format].content_type
        return FileResponse(file, as_attachment=True, filename=name, content_type=kind)
    context = {
        **pool_context(pool),
        **overview(proposal, rows),
        "page": Paginator(chosen, PAGE_LENGTH).get_page(request.GET.get("page")),
        "views": _chips(rows, request.GET.get("show", "")),
        "has_lines": bool(whole.open_lines),
        "vendor_code": code,
        "vendor_codes": sorted({code, *(one.order.vendor_code for one in whole.open_lines)} - {""}),
        "review_url": pool.url("workbench-review", **({"vendor_code": code} if code else {})),
        "is_paused": pool.auto_acknowledge and automatic.is_paused(pool),
        "kept_by_search": _kept_by_search(request, pool),
        "is_offline": not any(account.application_id for account in pool.accounts),
        "rules": SharingRule.choices,
        "latest": stock_levels.applied(pool).first(),
        "short_count": sum(bool(one.short) for one in proposal.stock.positions.values()),
        "old_count": sum(row.position.is_old for row in rows if row.position),
    }
    return render(request, "vendor_orders/workbench.html", context)
