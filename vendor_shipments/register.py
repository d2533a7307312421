"""All that this app adds to SellerHub's shared machinery and pages."""

from datetime import timedelta
from functools import partial

from sellerhub.accounts import removal
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.api import registry as api
from sellerhub.dashboard import registry as pages
from sellerhub.dashboard.registry import Figure, Group, NavItem, Panel
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.outbox import senders
from sellerhub.outbox.alerts import refreshed
from sellerhub.ui import exports as export_registry
from sellerhub.upkeep import after_restore as restore_steps
from sellerhub.upkeep import retention_rules
from sellerhub.webhooks import events
from vendor_orders.quantities import marks
from vendor_orders.terms import editing
from vendor_orders.views import order_sections
from vendor_orders.views.order_sections import Section
from vendor_shipments import alerts, demo, exports, overview, pauses, queries, retention
from vendor_shipments.models import Shipment
from vendor_shipments.notices import history, sender, sent_event, submitting
from vendor_shipments.papers.readdressing import outdating_labels
from vendor_shipments.planning import marking
from vendor_shipments.ssccs.after_restore import skip_lost_ssccs
from vendor_shipments.views import board, shipment


def register() -> None:
    _pages()
    _notices()
    _alerts()
    marks.PACKED.append(marking.packed)
    marks.AFTER_CHANGE.append(marking.update_shipments)
    editing.AROUND_ADDRESS_CHANGE.append(outdating_labels)
    export_registry.register(exports.SHIPMENTS, exports.CARTONS)
    retention_rules.register(retention.RULE)
    restore_steps.register(skip_lost_ssccs)
    removal.register("shipments", Shipment)


def _notices() -> None:
    senders.register(sender.SENDER)
    refreshed.connect(submitting.take_back_withdrawn)
    restore_steps.register(partial(pauses.start, history.KIND))
    api.register("vendor_shipments.views.api_packing_lists.router")
    events.register(sent_event.NAME, "A shipment notice is sent")
    events.emit_when(
        sent_event.NAME, kind=history.KIND, states=history.TAKEN, describe=sent_event.describe
    )


def _alerts() -> None:
    job_registry.register(
        Job(
            name="shipment-alerts",
            label="Watch shipments",
            run=alerts.watch,
            every=timedelta(minutes=1),
            order=605,
        )
    )
    switchable = partial(alert_kinds.register, switchable=True)
    switchable(alerts.ROUTING, "A routing request is due")
    switchable(alerts.NO_NOTICE, "Goods have left without a correct notice", urgent=True)
    switchable(alerts.CUT, "Amazon cuts a line that is packed", urgent=True)
    alert_kinds.register(alerts.PAUSED, "Shipment notices are paused after a restore")


def _pages() -> None:
    pages.NAVIGATION.append(
        NavItem(
            label="Shipments",
            url_name="shipments",
            icon="shipments",
            order=41,
            group=Group.PURCHASE_ORDERS,
            account_kind="vendor",
            count=lambda: queries.drafts().count(),
        )
    )
    pages.HELP |= {
        "shipments": "shipments.md",
        "shipment-import": "packing-lists.md",
        "shipment-review": "shipment-notices.md",
        "notices-paused": "shipment-notices.md",
    }
    pages.FIGURES.append(
        Figure(label="POs to ship", url_name="shipments", order=40, tally=overview.tally)
    )
    pages.PANELS += [
        Panel(template="vendor_shipments/today_to_pack.html", rows=board.to_pack_today, order=32),
        Panel(template="vendor_shipments/today_packed.html", rows=board.drafts_today, order=33),
    ]
    pages.SEARCHES.append(shipment.search)
    pages.DEMO_STEPS.append(demo.fill)
    order_sections.SECTIONS.append(
        Section(template="vendor_shipments/order_section.html", rows=shipment.of_order, order=10)
    )
