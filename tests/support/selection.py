"""Which tests are marked `slow`, `browser` and `database`, going by what each one uses."""

PROCESS_FIXTURES = {"empty_installation", "installation", "site"}
SLOW_FIXTURES = {"browser", *PROCESS_FIXTURES}
# Parts of the ids of other tests that take seconds.
SLOW_TESTS = (
    "/test_state_machine.py",
    # Restoring a backup and upgrading both run the migrations.
    "upkeep/test_backups.py",
    "upkeep/test_releases.py",
    "upkeep/test_webhook_sequence.py",
    "seller_orders/test_case_upgrade.py",
)
DATABASE_FIXTURES = {"db", "transactional_db", "live_server", *PROCESS_FIXTURES}


def markers_for(item):
    fixtures = set(item.fixturenames)
    if "browser" in fixtures:
        yield "browser"
    if fixtures & SLOW_FIXTURES or any(part in item.nodeid for part in SLOW_TESTS):
        yield "slow"
    if fixtures & DATABASE_FIXTURES or item.get_closest_marker("django_db"):
        yield "database"


def starting_order(item):
    """A sort key: the crash tests, then the browser tests, then other slow tests, then the rest."""
    has = item.get_closest_marker
    return "site" not in item.fixturenames, not has("browser"), not has("slow")
