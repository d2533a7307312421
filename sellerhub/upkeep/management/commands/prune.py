from collections import Counter
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.upkeep import pruning, retention_rules


class Command(BaseCommand):
    help = "Delete data that is past its retention period, as the retention job does every hour."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="count, and delete nothing")

    def handle(self, *args: Any, **options: Any) -> None:
        is_dry = options["dry_run"]
        totals: Counter[tuple[str, int]] = Counter()
        for period in retention_rules.periods():
            rows = pruning.expired(period).count() if is_dry else pruning.prune(period)
            totals[period.name, period.days] += rows
        width = max(len(name) for name, _ in totals)
        self.stdout.write(f"{'Type':{width}}  {'Days':>5}  {'Due' if is_dry else 'Deleted':>9}")
        for (name, days), rows in sorted(totals.items()):
            self.stdout.write(f"{name:{width}}  {days:>5}  {rows:>9,}")
