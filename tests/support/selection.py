"""Which tests are marked `slow`, `browser` or `once_in_ci`, and which of them start first."""

# These start Chromium or real processes, or a server for them.
SLOW_FIXTURES = {"browser", "empty_installation", "installation", "live_server", "site"}
# Files and folders in tests/ whose tests average a third of a second or more with a database.
SLOW_PATHS = (
    # State machines.
    "seller_orders/test_state_machine.py",
    "vendor_orders/test_state_machine.py",
    # These open every page, or work on hundreds of rows.
    "seller_orders/sync/test_long_listings.py",
    "sellerhub/access/test_outside_text.py",
    "sellerhub/access/test_routes.py",
    "sellerhub/access/test_secrets.py",
    "sellerhub/access/two_accounts/",
    "sellerhub/api/",
    "sellerhub/dashboard/",
    "sellerhub/ui/test_admin.py",
    "sellerhub/ui/test_lists.py",
    "sellerhub/upkeep/",
    "vendor_orders/sync/test_sweeps.py",
    "vendor_orders/test_at_scale.py",
    # These run every job, or take each write all the way to Amazon and back.
    "contract/",
    "notifications/checks/",
    "seller_orders/cancels/",
    "seller_orders/cases/",
    "seller_orders/shipments/test_shipping.py",
    "sellerhub/jobs/",
    "sellerhub/outbox/",
    "shipstation/test_holds.py",
    "vendor_invoices/deductions/",
    "vendor_invoices/invoices/",
    "vendor_orders/acknowledgements/",
    "vendor_orders/po_exports/test_confirmation.py",
    "vendor_orders/po_exports/test_connecting.py",
    "vendor_orders/quantities/",
    "vendor_orders/stock/test_promises.py",
    "vendor_orders/stock/test_shipped.py",
    "vendor_orders/test_afterwards.py",
    "vendor_orders/test_roles.py",
    "vendor_orders/workbench/",
    "vendor_shipments/",
)
# CI has time to run these on SQLite only, apart from those that commit for real.
ONCE_IN_CI_PATHS = (
    # They are about permissions, file formats and AWS, rather than SQL.
    "notifications/checks/",
    "notifications/routing/",
    "seller_orders/shipments/test_tracking_numbers.py",
    "seller_orders/test_files.py",
    "sellerhub/access/test_routes.py",
    "sellerhub/access/test_secrets.py",
    "sellerhub/access/two_accounts/",
    "sellerhub/imports/",
    "sellerhub/runtime/",
    "vendor_orders/po_exports/test_reading.py",
    "vendor_orders/stock_files/",
    # The state machines take the same steps on PostgreSQL.
    "seller_orders/cancels/",
    "seller_orders/cases/",
    "vendor_orders/acknowledgements/",
    "vendor_orders/stock/test_shipped.py",
    "vendor_orders/workbench/",
)


def markers_for(item):
    path, has_browser = item.nodeid.removeprefix("tests/"), "browser" in item.fixturenames
    if has_browser:
        yield "browser"
    if (
        SLOW_FIXTURES.intersection(item.fixturenames)
        or (path.startswith(SLOW_PATHS) and _has_database(item))
        or _commits(item)
        or getattr(item.obj, "is_hypothesis_test", False)
    ):
        yield "slow"
    is_about_database = _commits(item) or item.get_closest_marker("postgresql")
    if has_browser or (path.startswith(ONCE_IN_CI_PATHS) and not is_about_database):
        yield "once_in_ci"


def _has_database(item):
    return "db" in item.fixturenames or item.get_closest_marker("django_db")


def _commits(item):
    """Whether the test commits for real, as those that race threads or restore a backup do."""
    marker = item.get_closest_marker("django_db")
    return marker and marker.kwargs.get("transaction")


def starting_order(item):
    """A sort key that puts the longest tests first: crashes, browser, processes, other slow."""
    fixtures, is_slow = item.fixturenames, item.get_closest_marker("slow")
    has_processes = SLOW_FIXTURES.intersection(fixtures)
    return "site" not in fixtures, "browser" not in fixtures, not has_processes, not is_slow
