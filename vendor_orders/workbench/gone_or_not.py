"""Asking whether a short product's promised units had left when its stock level was taken.

If they had, the stock level no longer holds them, and nothing may be short at all.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from django.db import transaction

from sellerhub.bulk import Among
from sellerhub.errors import Problem
from sellerhub.staff import audit
from sellerhub.staff.models import User
from sellerhub.text import digest
from sellerhub.ui.words import count
from vendor_orders.models import Line, Pool, Product
from vendor_orders.quantities import departures, marks
from vendor_orders.stock import ledger
from vendor_orders.stock.ledger import Ledger, PerhapsGone, Position
from vendor_orders.workbench.open_lines import by_window


class Asked(NamedTuple):
    """One line of a question."""

    line: Line
    units: PerhapsGone

    @property
    def eaches(self) -> int:
        return self.units.undated + self.units.unrecorded


@dataclass(frozen=True)
class Question:
    """Which of these lines' units had left when the product's stock level was taken?"""

    position: Position
    lines: list[Asked]  # only those that the person may see, earliest window first
    has_hidden_lines: bool

    @property
    def token(self) -> str:
        """A digest of what was asked. If it differs by the answer, the answer is not taken."""
        return digest(repr([self.position.as_of.timestamp(), [one.units for one in self.lines]]))


def questions(stock: Ledger) -> dict[int, Question]:
    """By product, for a ledger from `of_products`."""
    asked = {one.line_id: (pk, one) for pk, lines in stock.perhaps_gone.items() for one in lines}
    found = Line.objects.filter(Among("id", asked)).select_related("order").defer("order__raw")
    visible = defaultdict(list)
    for line in sorted(found, key=lambda one: (by_window(one.order), one.pk)):
        product, units = asked[line.pk]
        visible[product].append(Asked(line, units))
    return {
        pk: Question(stock.positions[pk], visible[pk], len(visible[pk]) < len(lines))
        for pk, lines in stock.perhaps_gone.items()
    }


def _question(pool: Pool, product_id: int) -> Question | None:
    return questions(ledger.of_products(pool, [product_id])).get(product_id)


def answer(
    pool: Pool, product_id: int, gone: Collection[int], *, are_all_gone: bool, seen: str, user: User
) -> int:
    """Record that the lines with these ids had left, and that the others had not.

    `seen` is the question's token. Returns the eaches that this marks as shipped.
    """
    with transaction.atomic():
        pool.lock()
        if question := _question(pool, product_id):
            departures.lock({one.line.order_id for one in question.lines})
            question = _question(pool, product_id)
        if not question or question.token != seen:
            raise Problem(
                "That was answered meanwhile, or the stock or the POs have changed. "
                "This page shows how things stand now."
            )
        had_left = [one for one in question.lines if are_all_gone or one.line.pk in gone]
        marked = _mark(question, had_left, user)
        _note(question, had_left)
        text = (
            f"Of {count(len(question.lines), 'PO line')} in doubt, said that {len(had_left):,} had "
            "left when the stock level was taken."
        )
        subject = question.position.product.subject
        audit.record(user=user, subject=subject, action="stated_gone", text=text)
    return marked


def note_none_gone(product: Product) -> None:
    """Answer for a person who has said how many units are short, and so needs no question."""
    if question := _question(product.pool, product.pk):
        _note(question, [])


def _mark(question: Question, had_left: Collection[Asked], user: User) -> int:
    """Mark as shipped the lines that nothing showed as shipped in full."""
    unrecorded = {one.line.pk: one for one in had_left if one.units.unrecorded}
    lines = marks.markable(list({one.line.order for one in unrecorded.values()}))
    eaches = {
        pk: one.quantities.shipped.at_amazon + unrecorded[pk].units.unrecorded
        for one in lines
        if (pk := one.quantities.line.pk) in unrecorded
    }
    return marks.mark_locked(lines, eaches, at=question.position.as_of, user=user)


def _note(question: Question, had_left: Collection[Asked]) -> None:
    for one in question.lines:
        one.line.stated_gone_eaches = one.units.known + (one.eaches if one in had_left else 0)
        one.line.stated_gone_by = question.position.as_of
    lines = [one.line for one in question.lines]
    Line.objects.bulk_update(lines, ["stated_gone_eaches", "stated_gone_by"])
