"""The `resume_invoices` command."""

from typing import Any

from django.core.management.base import CommandParser

from sellerhub.errors import Problem
from sellerhub.ui.words import count
from vendor_invoices.invoices import after_restore, numbers
from vendor_invoices.models.invoices import KIND
from vendor_shipments.management.resuming import ResumeCommand
from vendor_shipments.models import Pause, Shipment


class Command(ResumeCommand):
    help = "After a restore, list the shipments that may be invoiced, or mark those and go on."
    kind, noun = KIND, "invoice"
    went_option = {
        "metavar": ("SHIPMENT", "NUMBER"),
        "nargs": 2,
        "action": "append",
        "help": "a shipment that was invoiced, and its invoice's number; repeat it for each",
    }

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        text = "the next invoice number of each series"
        parser.add_argument("--next", metavar="NUMBER", nargs="+", action="extend", help=text)

    def may_have_gone(self, pause: Pause) -> list[Shipment]:
        return after_restore.may_have_gone(pause)

    def advice(self, pause: Pause, since: str) -> str:
        return (
            f"In Vendor Central, list the invoices since {since}. Name each with --went SHIPMENT "
            f"NUMBER, or give --none-went. {_about_next(pause)}"
        )

    def resume(self, pause: Pause, options: dict[str, Any]) -> str:
        given = dict(options["went"])
        went = dict(zip(self.named(pause, given), given.values(), strict=True))
        prefixes, typed = list(after_restore.next_serials(pause.account_id)), options["next"] or []
        if len(typed) != len(prefixes):
            raise Problem(f"Nothing was changed. {_about_next(pause)}")
        after_restore.resume(pause, went, dict(zip(prefixes, typed, strict=True)), user=None)
        return f"Marked {count(len(went), 'shipment')} as invoiced."


def _about_next(pause: Pause) -> str:
    serials = after_restore.next_serials(pause.account_id).items()
    return (
        "Give the next number of each series, above the highest in Vendor Central. At the backup "
        f"that was: --next {' '.join(numbers.written(*one) for one in serials)}"
    )
