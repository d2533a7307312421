"""Which tests are marked `slow` or `browser`, and which of them start first."""

# These start Chromium or real processes, or a server for them.
SLOW_FIXTURES = {"browser", "empty_installation", "installation", "live_server", "site"}
# Files and folders in tests/ whose tests average a third of a second or more.
SLOW_PATHS = (
    # State machines.
    "seller_orders/test_state_machine.py",
    "vendor_orders/test_state_machine.py",
    # These open every page, or work on hundreds of rows.
    "seller_orders/sync/test_long_listings.py",
    "sellerhub/access/test_outside_text.py",
    "sellerhub/access/test_routes.py",
    "sellerhub/access/test_secrets.py",
    "sellerhub/api/test_reads.py",
    "sellerhub/access/two_accounts/",
    "sellerhub/ui/test_admin.py",
    "sellerhub/ui/test_lists.py",
    "vendor_orders/test_at_scale.py",
    # These run every job, or take each write all the way to Amazon and back.
    "contract/",
    "notifications/checks/",
    "seller_orders/cancels/",
    "seller_orders/cases/",
    "seller_orders/shipments/test_shipping.py",
    "sellerhub/jobs/test_clock.py",
    "sellerhub/outbox/",
    "vendor_orders/acknowledgements/",
    "vendor_orders/stock/test_promises.py",
    "vendor_orders/test_afterwards.py",
    "vendor_orders/test_roles.py",
    "vendor_orders/workbench/",
    "vendor_shipments/notices/",
)


def markers_for(item):
    if "browser" in item.fixturenames:
        yield "browser"
    if (
        SLOW_FIXTURES.intersection(item.fixturenames)
        or item.nodeid.removeprefix("tests/").startswith(SLOW_PATHS)
        or _commits(item)
        or getattr(item.obj, "is_hypothesis_test", False)
    ):
        yield "slow"


def _commits(item):
    """Whether the test commits for real, as those that race threads or restore a backup do."""
    marker = item.get_closest_marker("django_db")
    return marker and marker.kwargs.get("transaction")


def starting_order(item):
    """A sort key that puts the longest tests first: crashes, browser, processes, other slow."""
    fixtures, is_slow = item.fixturenames, item.get_closest_marker("slow")
    has_processes = SLOW_FIXTURES.intersection(fixtures)
    return "site" not in fixtures, "browser" not in fixtures, not has_processes, not is_slow
