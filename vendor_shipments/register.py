"""All that this app adds to SellerHub's shared machinery and pages."""

from sellerhub.accounts import removal
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.registry import NavItem, Panel
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import after_restore as restore_steps
from sellerhub.upkeep import retention_rules
from vendor_orders.quantities import marks
from vendor_orders.views import order_sections
from vendor_orders.views.order_sections import Section
from vendor_shipments import exports, queries, retention
from vendor_shipments.models import Shipment
from vendor_shipments.planning import marking
from vendor_shipments.ssccs.after_restore import skip_lost_ssccs
from vendor_shipments.views import board, shipment


def register() -> None:
    _pages()
    marks.PACKED.append(marking.packed)
    marks.AFTER_CHANGE.append(marking.follow)
    export_registry.register(exports.SHIPMENTS, exports.CARTONS)
    retention_rules.register(retention.RULE)
    restore_steps.register(skip_lost_ssccs)
    removal.register("shipments", Shipment)


def _pages() -> None:
    pages.NAVIGATION.append(
        NavItem(
            label="Shipments",
            url_name="shipments",
            icon="shipments",
            order=41,
            account_kind="vendor",
            count=lambda: queries.drafts().count(),
        )
    )
    pages.PANELS += [
        Panel(template="vendor_shipments/today_to_pack.html", rows=board.to_pack_today, order=32),
        Panel(template="vendor_shipments/today_packed.html", rows=board.drafts_today, order=33),
    ]
    pages.SEARCHES.append(shipment.search)
    order_sections.SECTIONS.append(
        Section(template="vendor_shipments/order_section.html", rows=shipment.of_order, order=10)
    )
