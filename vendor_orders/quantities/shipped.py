"""What has shipped of a PO line, in eaches: by our departures, a PO export, and receipts."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from sellerhub.bulk import Among
from vendor_orders.models.departures import Departure

# Where nothing is known, goods are taken to have left this long after their PO's last date.
ASSUME_SHIPPED_AFTER = timedelta(days=7)
# The rest of a line that is known to have shipped in part is expected to follow for this long.
REST_EXPECTED_FOR = timedelta(days=30)
_DAY = timedelta(days=1)


class DepartureRow(NamedTuple):
    """The fields of a Departure that quantities need."""

    source: str
    eaches: int
    at: datetime
    earlier_eaches: int = 0
    mark_id: int | None = None  # None for a shipment's departure


class Figure(NamedTuple):
    """A running total, and the time by which those units are known to have left."""

    eaches: int = 0
    at: datetime | None = None

    def by(self, moment: datetime) -> int:
        return self.eaches if self.at and self.at <= moment else 0


class Shipped(NamedTuple):
    """Three figures for what has left. They describe the same units, so they never add up."""

    departures: Sequence[DepartureRow] = ()
    exported: Figure = Figure()  # a PO export's ASN quantity
    received: Figure = Figure()
    stated: Figure = Figure()  # a person's word on when units left; it adds none

    @property
    def eaches(self) -> int:
        """The shipped quantity: the greatest of the three."""
        return max(sum(one.eaches for one in self.departures), self.at_amazon)

    @property
    def at_amazon(self) -> int:
        return max(self.exported.eaches, self.received.eaches, 0)

    @property
    def recorded(self) -> int:
        """Our departures, with the units that Amazon showed as shipped before they left."""
        return _recorded(self.departures)

    @property
    def gone(self) -> int:
        """What must not be shipped, picked or amended again.

        It exceeds `eaches` only when a shipment follows units that were shipped without SellerHub,
        and only until Amazon's figures include that shipment.
        """
        return max(self.recorded, self.at_amazon)

    def gone_by(self, moment: datetime) -> int:
        """What is known to have left by then."""
        earlier = [one for one in self.departures if one.at <= moment]
        stated = min(self.stated.by(moment), self.gone)
        return max(_recorded(earlier), self.exported.by(moment), self.received.by(moment), stated)

    def perhaps_gone_by(self, moment: datetime) -> int:
        """What has left, and is not known to have left after that moment.

        Amazon's figures are dated only by when we learned of them, and a mark often by its day.
        """
        later = [one for one in self.departures if one.at > moment]
        surely_later = [one for one in later if not one.mark_id or one.at - moment >= _DAY]
        return self.gone - sum(one.eaches for one in surely_later)

    def is_tracked(self, moment: datetime) -> bool:
        """Whether what had left by then is on record. Receipts lag behind, and so do not tell."""
        return bool(self.departures or self.exported.by(moment))

    def without(self, source: str) -> "Shipped":
        """The same figures without one source's departure."""
        return self._replace(departures=[one for one in self.departures if one.source != source])


def _recorded(departures: Sequence[DepartureRow]) -> int:
    if not departures:
        return 0
    return sum(one.eaches for one in departures) + max(one.earlier_eaches for one in departures)


def departures_by_line(line_ids: Collection[int]) -> defaultdict[int, list[DepartureRow]]:
    """Read these lines' departures, oldest first, in one query."""
    found = defaultdict[int, list[DepartureRow]](list)
    if not line_ids:
        return found
    rows = Departure.objects.filter(Among("line", line_ids)).order_by("at", "pk")
    for line_id, *fields in rows.values_list("line", *DepartureRow._fields):
        found[line_id].append(DepartureRow(*fields))
    return found
