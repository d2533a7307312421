"""All that this app adds to SellerHub's shared machinery and pages."""

from seller_orders import hooks
from sellerhub.alerts import kinds as alert_kinds
from sellerhub.dashboard import registry as pages
from sellerhub.jobs import clock
from sellerhub.jobs import registry as job_registry
from sellerhub.jobs.registry import Job
from sellerhub.upkeep import after_restore
from shipstation.connecting import checkup, demo
from shipstation.holds import alerts, cancelling, job, upkeep
from shipstation.models import Connection, Watch
from shipstation.views import orders


def register() -> None:
    job_registry.register(
        Job(
            name=job.JOB,
            label="Hold orders in ShipStation",
            run=job.run_job,
            every=job.EVERY,
            order=485,  # before automatic cancelling, which waits for its read
            urgent=True,
        )
    )
    _alerts()
    hooks.ON_CASE_CHANGE.append(job.wake)
    hooks.AUTO_CANCEL_VETOES.append(cancelling.veto)
    hooks.AUTO_CANCEL_WAITS.append(cancelling.awaited)
    hooks.NOTES.append(orders.notes)
    hooks.SECTIONS.append(orders.section)
    _pages()
    after_restore.register(upkeep.after_restore)
    clock.register(Watch, "due_at", "unmet_since")
    clock.register(Connection, "sweep_at")


def _alerts() -> None:
    alert_kinds.register(
        alerts.LABEL,
        "ShipStation ships despite a request or hold",
        urgent=True,
        dismiss=alerts.dismiss_labels,
    )
    alert_kinds.register(alerts.NOT_HELD, "Order cannot be stopped in ShipStation", urgent=True)
    alert_kinds.register(alerts.NOT_RELEASED, "Order cannot be released in ShipStation")
    alert_kinds.register(alerts.STRAY_HOLDS, "Holds in ShipStation have lost their cases")


def _pages() -> None:
    pages.CONNECTIONS.append(("shipstation/connections.html", checkup.connections))
    pages.CHECKS.append(checkup.checks)
    pages.CHECKUPS.append(checkup.findings)
    pages.DEMO_STEPS.append(demo.connect)
    pages.SETTINGS.append(
        pages.Setting(
            label="ShipStation",
            about="Put an order on hold there when its buyer asks to cancel.",
            url_name="shipstation-accounts",
            order=20,
            group="Seller orders",
            account_kind="seller",
        )
    )
    pages.HELP |= dict.fromkeys(["shipstation-accounts", "shipstation"], "shipstation.md")
