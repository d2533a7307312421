"""The `labels` command."""

import io
import sys
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.text import as_key
from vendor_orders.terms import vendor_codes
from vendor_shipments.models import Shipment
from vendor_shipments.packing import storing
from vendor_shipments.papers import addressed, gaps, printing
from vendor_shipments.planning import editing


class Command(BaseCommand):
    help = "Write a shipment's carton and pallet labels to standard output, one a page."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("shipment", metavar="SHIPMENT", help="its id")
        add("--account", metavar="NAME", help="needed if two accounts use that id")
        add("--format", choices=list(printing.FORMATS), default="pdf")
        add("--only", choices=printing.KINDS_OF_LABEL, default="")
        add("--dpi", type=int, choices=printing.DPIS, default=printing.DPIS[0], help="for ZPL")

    def handle(self, *args: Any, **options: Any) -> None:
        shipment, file_format = _find(options["shipment"], options["account"]), options["format"]
        out = options.get("stdout") or sys.stdout
        if file_format == "pdf" and out.isatty():
            raise Problem("A PDF cannot be shown here: add > labels.pdf to save it.")
        _require_ssccs(shipment)
        chosen, file = addressed.of_all([shipment]), io.BytesIO()
        for gap in gaps.of(chosen, "labels"):
            self.stderr.write(f"{gap.text} The labels lack it.", style_func=str)
        only, dpi = options["only"], options["dpi"]
        printing.write_labels(file, chosen, file_format=file_format, only=only, dpi=dpi)
        if hasattr(out, "buffer"):
            out.buffer.write(file.getvalue())
            out.buffer.flush()
        else:  # a caller's own text stream
            out.write(file.getvalue().decode("latin-1"))
        if only != "pallets":
            printing.record_printing(chosen)


def _find(identifier: str, account: str | None) -> Shipment:
    shipments, key = Shipment.objects.select_related("account"), as_key(identifier)
    if account is not None:
        shipments = shipments.filter(account=Account.objects.named(account))
    found = list(shipments.filter(identifier=key) or shipments.filter(identifier__iexact=key))
    if not found:
        raise Problem(f"There is no shipment {key}: `export shipments` lists them.")
    if found[1:]:
        named = " and ".join(f"{one} of {one.account}" for one in found)
        raise Problem(f"That id fits {named}: give it exactly, with --account.")
    return found[0]


def _require_ssccs(shipment: Shipment) -> None:
    """Issue SSCCs to a shipment that was packed before its vendor code had a GS1 prefix."""
    if not shipment.carton_count:
        raise Problem(
            f"{shipment} was marked as shipped on its POs, so it has no cartons to label."
        )
    if shipment.has_ssccs:
        return
    if not vendor_codes.one(shipment.account_id, shipment.vendor_code).gs1_prefix:
        raise Problem(
            f"{shipment} has no SSCCs, since vendor code {shipment.vendor_code} has no GS1 prefix. "
            "Give one with set_vendor_code --gs1-prefix, or make the notice and labels in Vendor "
            "Central."
        )
    layout = editing.layout_of(shipment)
    storing.save([storing.Packed(shipment, layout, "Issued its SSCCs.")], user=None)
