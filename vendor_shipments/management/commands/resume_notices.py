"""The `resume_notices` command."""

from typing import Any

from sellerhub.ui.words import count
from vendor_shipments.management.resuming import ResumeCommand
from vendor_shipments.models import Pause, Shipment
from vendor_shipments.notices import after_restore
from vendor_shipments.notices.history import KIND


class Command(ResumeCommand):
    help = (
        "After a restore, list the shipments whose notice may have gone, or mark those and go on."
    )
    kind, noun = KIND, "notice"
    went_option = {"metavar": "SHIPMENT", "nargs": "+", "action": "extend", "help": "all that went"}

    def may_have_gone(self, pause: Pause) -> list[Shipment]:
        return after_restore.may_have_gone(pause)

    def advice(self, pause: Pause, since: str) -> str:
        return (
            f"In Vendor Central, list the shipments since {since}. Import the packing lists of any "
            "that are not listed here. Then name them all with --went, or give --none-went."
        )

    def resume(self, pause: Pause, options: dict[str, Any]) -> str:
        went = {one.pk for one in self.named(pause, options["went"])}
        after_restore.resume(pause, went, user=None)
        return f"Marked {count(len(went), 'shipment')} as shipped."
