from datetime import timedelta

from django.apps import AppConfig
from django.conf import settings


class VendorOrdersConfig(AppConfig):
    name = "vendor_orders"
    verbose_name = "Vendor orders"

    def ready(self) -> None:
        from sellerhub.console.registry import NAVIGATION, PANELS, SEARCHES, NavItem, Panel
        from sellerhub.jobs.registry import Job, register
        from sellerhub.outbox import senders
        from sellerhub.ui.exports import register as register_export
        from vendor_orders import exports, sender, stages, sweeps
        from vendor_orders.views import orders

        often = settings.PO_SWEEP_EVERY
        for order, (name, label, run, every) in enumerate(
            [
                ("po-created", "Read new POs", sweeps.new_orders, often),
                ("po-changed", "Read changed POs", sweeps.changed_orders, often),
                ("po-status", "Read the status of POs", sweeps.statuses, often),
                ("po-history", "Read older POs", sweeps.history, timedelta(hours=1)),
            ],
            start=100,
        ):
            register(
                Job(name=name, label=label, run=run, every=every, order=order, kinds=["vendor"])
            )
        senders.register(sender.SENDER)
        register_export(exports.PO_LINES)
        SEARCHES.append(orders.search)
        NAVIGATION.append(
            NavItem(
                label="Purchase orders",
                url_name="purchase-orders",
                icon="purchase-orders",
                order=40,
                account_kind="vendor",
                count=lambda: stages.to_answer().count(),
            )
        )
        PANELS.append(Panel(template="vendor_orders/today.html", rows=stages.to_answer, order=30))
