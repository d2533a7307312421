"""What a shipment may hold of each PO line. Check it while the lines' POs are locked."""

from collections import Counter
from collections.abc import Mapping, Sequence

from sellerhub.errors import Problem
from sellerhub.ui.words import count
from vendor_orders.models import Line
from vendor_orders.quantities import departures
from vendor_shipments.models import Shipment
from vendor_shipments.packing import unpacked
from vendor_shipments.packing.layout import Layout


class LineProblem(Problem):
    """The units of one PO line cannot go in this shipment."""


def require(
    packed: Sequence[tuple[Shipment, Layout]],
    before: Mapping[int, Layout],
    lines: Mapping[int, Line],
    room: Mapping[int, int] | None = None,
) -> None:
    """Raise LineProblem unless these shipments may be packed so.

    What a shipment held `before` is always allowed, since Amazon may have changed the line since.
    `room` has what can still be packed of each line, if that is known already.
    """
    added = Counter[int]()
    for shipment, layout in packed:
        old = before.get(shipment.pk) or Layout(())
        _require_whole_cases(layout, old, lines)
        if shipment.departed_at:
            _require_departed(shipment, layout, lines)
        else:
            added.update(layout.eaches_by_line)
            added.subtract(old.eaches_by_line)
    room = room or unpacked.of_lines([lines[pk] for pk in +added])
    for pk, more in (+added).items():
        if more > (free := room[pk]):
            wanted = sum(layout.eaches_by_line[pk] for _, layout in packed)
            raise _problem(
                lines[pk],
                f"{count(wanted, 'unit')} packed, but only {max(wanted - more + free, 0):,} "
                "accepted and not yet shipped or in another shipment.",
            )


def _require_departed(shipment: Shipment, layout: Layout, lines: Mapping[int, Line]) -> None:
    """Only its departure holds a departed shipment's units, so it cannot take more."""
    departed = departures.eaches_of(shipment.departure_source)
    for pk, eaches in layout.eaches_by_line.items():
        if eaches > departed.get(pk, 0):
            raise _problem(
                lines[pk],
                f"{shipment} left with {count(departed.get(pk, 0), 'unit')}, so it cannot hold "
                f"{eaches:,}. Put the extra units in a new shipment.",
            )


def _require_whole_cases(layout: Layout, old: Layout, lines: Mapping[int, Line]) -> None:
    for pk, eaches in sorted(_quantities(layout) - _quantities(old)):
        if eaches % (size := lines[pk].ordered.eaches_per_unit or 1):
            raise _problem(
                lines[pk],
                f"Amazon ordered cases of {size}, so a carton cannot hold {count(eaches, 'unit')}.",
            )


def _quantities(layout: Layout) -> set[tuple[int, int]]:
    return {(item.line_id, item.eaches) for carton in layout.cartons for item in carton.items}


def _problem(line: Line, text: str) -> LineProblem:
    return LineProblem(f"{line.full_name}: {text}")
