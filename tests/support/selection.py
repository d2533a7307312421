"""Which tests are marked `slow`, `browser` or `both_databases`, and which of them start first."""

import zlib
from collections import defaultdict

# These start Chromium or real processes, or a server for them.
SLOW_FIXTURES = {"browser", "empty_installation", "installation", "live_server", "site"}
# Each of these is a few tests that take up to half a minute.
LONGEST_PATHS = (
    "seller_orders/test_state_machine.py",
    "sellerhub/access/two_accounts/",
    "vendor_orders/test_state_machine.py",
)
# Files and folders in tests/ whose tests average a third of a second or more with a database.
SLOW_PATHS = (
    *LONGEST_PATHS,
    # These open every page, or work on hundreds of rows.
    "seller_orders/sync/test_long_listings.py",
    "sellerhub/access/test_outside_text.py",
    "sellerhub/access/test_routes.py",
    "sellerhub/access/test_secrets.py",
    "sellerhub/api/",
    "sellerhub/dashboard/",
    "sellerhub/imports/test_all_or_nothing.py",
    "sellerhub/ui/test_admin.py",
    "sellerhub/ui/test_lists.py",
    "sellerhub/upkeep/",
    "shipstation/test_rate_limit.py",
    "vendor_orders/sync/test_changes.py",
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
    "shipstation/test_automatic_cancelling.py",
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
# CI has no time to run every test twice. On PostgreSQL it repeats these, and those that commit.
BOTH_DATABASES_PATHS = (
    # Their code has SQL, or a branch, for one database.
    "kibo/events/test_pull_events.py",
    "notifications/inbox/",
    "seller_orders/sync/",
    "sellerhub/imports/test_all_or_nothing.py",
    "sellerhub/jobs/",
    "sellerhub/test_scope.py",
    "sellerhub/ui/test_live.py",
    "sellerhub/upkeep/",
    # These sum, sort or search in SQL, or store text that PostgreSQL would refuse.
    "sellerhub/access/test_outside_text.py",
    "sellerhub/api/",
    "sellerhub/dashboard/",
    "sellerhub/ui/test_lists.py",
    "vendor_invoices/deductions/",
    "vendor_invoices/remittances/",
    "vendor_orders/quantities/test_sql_agrees.py",
    # These take every kind of write from end to end.
    "contract/",
    "crash/",
    "seller_orders/test_state_machine.py",
    "shipstation/test_holds.py",
    "vendor_orders/test_state_machine.py",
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
    is_repeated = path.startswith(BOTH_DATABASES_PATHS) or _commits(item)
    if is_repeated and not has_browser:
        yield "both_databases"


def _has_database(item):
    return "db" in item.fixturenames or item.get_closest_marker("django_db")


def _commits(item):
    """Whether the test commits for real, as those that race threads or restore a backup do."""
    marker = item.get_closest_marker("django_db")
    return marker and marker.kwargs.get("transaction")


def in_starting_order(items):
    """The tests, file by file, in an order that keeps every core busy to the end.

    Files that wait, for a process or a poll, lie side by side in their folders. So each kind of
    file is shuffled, and spread evenly over its share of the run.
    """
    share_of = {}
    for item in items:
        share_of[_file_of(item)] = min(_share(item), share_of.get(_file_of(item), 1))
    kinds = defaultdict(list)
    for file in sorted(share_of, key=lambda file: zlib.crc32(file.encode())):
        kinds[share_of[file]].append(file)
    place = {
        file: share * rank / len(files)
        for share, files in kinds.items()
        for rank, file in enumerate(files)
    }
    return sorted(items, key=lambda item: place[_file_of(item)])


def _share(item):
    """The share of the run within which a test starts. The longer it takes, the smaller."""
    if "browser" in item.fixturenames:
        return 0  # all together, since a process closes its Chromium when it leaves them
    if SLOW_FIXTURES.intersection(item.fixturenames):
        return 0.7
    if item.nodeid.removeprefix("tests/").startswith(LONGEST_PATHS):
        return 0.6
    return 0.9 if item.get_closest_marker("slow") else 1


def _file_of(item):
    return item.nodeid.partition("::")[0]
