"""Writing the labels or papers of any number of shipments as one file."""

import itertools
from collections.abc import Sequence
from typing import IO

from sellerhub.errors import Problem
from vendor_shipments.models import Shipment
from vendor_shipments.papers.addressed import Addressed

FORMATS = {"pdf": "application/pdf", "zpl": "text/plain; charset=utf-8"}
DPIS = (203, 300, 600)
KINDS_OF_LABEL = ("cartons", "pallets")
PAPERS = {
    "packing_slip": "Packing slip",
    "bill_of_lading": "Bill of lading",
    "pick_list": "Pick list",
}
MOST_CARTONS = 20_000  # in one file


def require_few_enough(shipments: Sequence[Shipment]) -> None:
    if (cartons := sum(one.carton_count for one in shipments)) > MOST_CARTONS:
        raise Problem(
            f"These shipments have {cartons:,} cartons. Print {MOST_CARTONS:,} at most at once."
        )


def write_labels(
    file: IO[bytes],
    shipments: Sequence[Addressed],
    *,
    file_format: str,
    only: str = "",
    dpi: int = DPIS[0],
) -> None:
    """Each shipment's carton labels and then its pallet labels, or `only` one of the two kinds."""
    from vendor_shipments.papers import label_pdf, label_zpl, labels  # ReportLab is slow to load

    if only == "pallets" and not any(one.described.pallets for one in shipments):
        raise Problem("There are no pallets, so there are no pallet labels.")
    kinds = {"cartons": labels.of_cartons, "pallets": labels.of_pallets}
    chosen = [kinds[only]] if only else kinds.values()
    found = itertools.chain.from_iterable(kind(one) for one in shipments for kind in chosen)
    if file_format == "zpl":
        label_zpl.write(file, found, dpi=dpi)
    else:
        label_pdf.write(file, found, title=title("Labels", shipments))


def record_printing(shipments: Sequence[Addressed]) -> None:
    """Note the revision that was printed, so that a later change asks for new labels."""
    for one in shipments:
        revision = one.shipment.revision
        older = Shipment.objects.filter(pk=one.shipment.pk, printed_revision__lt=revision)
        older.update(printed_revision=revision)


def write_papers(file: IO[bytes], shipments: Sequence[Addressed], *, kind: str) -> None:
    """One of the PAPERS for each shipment."""
    from sellerhub.pdf import documents
    from vendor_shipments.papers import bill_of_lading, packing_slip, pick_list

    paper_of = {
        "packing_slip": packing_slip.of,
        "bill_of_lading": bill_of_lading.of,
        "pick_list": pick_list.of,
    }[kind]
    papers, name = map(paper_of, shipments), title(PAPERS[kind], shipments)
    documents.write(file, papers, title=name, country=shipments[0].country)


def title(name: str, shipments: Sequence[Addressed]) -> str:
    more = f" and {len(shipments) - 1} more" if shipments[1:] else ""
    return f"{name} {shipments[0].shipment}{more}"
