"""Which tests are marked `slow` or `browser`, going by what each one uses, and which go first."""

# These start Chromium or real processes.
SLOW_FIXTURES = {"browser", "empty_installation", "installation", "site"}
# Parts of the ids of other tests that take seconds.
SLOW_TESTS = (
    "/test_state_machine.py",
    # Restoring a backup and upgrading both run the migrations.
    "upkeep/test_backups.py",
    "upkeep/test_releases.py",
    "upkeep/test_webhook_sequence.py",
    "seller_orders/test_case_upgrade.py",
)


def markers_for(item):
    fixtures = set(item.fixturenames)
    if "browser" in fixtures:
        yield "browser"
    if fixtures & SLOW_FIXTURES or any(part in item.nodeid for part in SLOW_TESTS):
        yield "slow"


def starting_order(item):
    """A sort key: the crash tests, then the browser tests, then other slow tests, then the rest."""
    has = item.get_closest_marker
    return "site" not in item.fixturenames, not has("browser"), not has("slow")
