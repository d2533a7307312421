"""What a shipment's page shows of its notice."""

from collections.abc import Sequence
from typing import NamedTuple

from sellerhub.outbox.models import Submission
from vendor_shipments.description import Description
from vendor_shipments.notices import notice as notices
from vendor_shipments.notices import preflight
from vendor_shipments.notices.content_rules import LABELS_OUTDATED
from vendor_shipments.notices.findings import Finding


class Panel(NamedTuple):
    submission: Submission | None
    is_due: bool  # a notice or a correction is still to be sent
    is_replacement: bool
    findings: Sequence[Finding]


def of(described: Description) -> Panel | None:
    """None for a shipment whose notice is made elsewhere."""
    shipment = described.shipment
    if shipment.is_marked:
        return None
    [notice] = notices.of_all([described])
    findings = [] if notice.is_up_to_date else preflight.check(notice)
    return Panel(
        submission=notice.history.last if shipment.notice_id else None,
        is_due=not notice.is_up_to_date,
        is_replacement=notice.is_replacement,
        findings=[one for one in findings if one != LABELS_OUTDATED],  # the page says it above
    )
