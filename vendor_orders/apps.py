from datetime import timedelta

from django.apps import AppConfig
from django.conf import settings


class VendorOrdersConfig(AppConfig):
    name = "vendor_orders"
    verbose_name = "Vendor orders"

    def ready(self) -> None:
        from sellerhub.outbox import senders
        from vendor_orders import deadlines, sender

        senders.register(sender.SENDER)
        deadlines.register_kinds()
        _register_jobs()
        _register_pages()


def _register_jobs() -> None:
    from sellerhub.jobs.registry import Job, register
    from vendor_orders import deadlines, sweeps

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
        register(Job(name=name, label=label, run=run, every=every, order=order, kinds=["vendor"]))
    register(
        Job(
            name="po-alerts",
            label="Watch POs' deadlines and stock",
            run=deadlines.watch,
            every=timedelta(minutes=1),
            order=600,
        )
    )


def _register_pages() -> None:
    from sellerhub.console import registry
    from sellerhub.console.performance.charts import PROVIDERS
    from vendor_orders import deadlines, demo, performance, stages
    from vendor_orders.views import orders, products

    for order, label, name, count in (
        (35, "Workbench", "workbench", None),
        (40, "Purchase orders", "purchase-orders", lambda: stages.unanswered().count()),
        (45, "Products", "products", None),
    ):
        registry.NAVIGATION.append(
            registry.NavItem(
                label=label,
                url_name=name,
                icon=name,
                order=order,
                account_kind="vendor",
                count=count,
            )
        )
    registry.PANELS.append(
        registry.Panel(
            template="vendor_orders/today.html",
            rows=stages.to_answer,
            order=30,
            alert_kinds=deadlines.ABOUT_ANSWERS,
        )
    )
    registry.SEARCHES.extend([orders.search, products.search])
    registry.DEMO_STEPS.append(demo.fill)
    PROVIDERS.append(performance.charts)
