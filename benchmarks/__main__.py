"""`python -m benchmarks` runs the benchmarks, and prints their results as Markdown tables."""

import argparse
import os
import platform
import sqlite3
import sys

from benchmarks.sites import Site, loopback_only

NAMES = (
    "ingest",
    "drain",
    "latency",
    "pages",
    "api",
    "workbench",
    "first_stock",
    "quantities",
    "planning",
    "invoices",
    "week",
    "labels",
    "deductions",
    "write_lock",
    "idle",
    "footprint",
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Prints Markdown tables.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    parser.add_argument(
        "--postgresql", metavar="URL", help="also run on this server, in databases of their own"
    )
    parser.add_argument("--no-sqlite", action="store_true", help="run on PostgreSQL alone")
    parser.add_argument("--scale", type=float, default=1.0, help="of the data; 0.1 for a trial")
    options = parser.parse_args()
    if unknown := set(options.names) - set(NAMES):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    if options.no_sqlite and not options.postgresql:
        parser.error("--no-sqlite needs --postgresql")
    servers = [*([] if options.no_sqlite else [""]), *filter(None, [options.postgresql])]
    print(
        f"Python {platform.python_version()}, SQLite {sqlite3.sqlite_version}, "
        f"{os.cpu_count()} cores, scale {options.scale:g}."
    )
    with loopback_only():
        for name in options.names or NAMES:
            for server in servers:
                print(f"\n## {name}, on {'PostgreSQL' if server else 'SQLite'}", flush=True)
                with Site(server, options.scale) as site:
                    site.call(f"benchmarks.{name}.run", site)


try:
    main()
except KeyboardInterrupt:
    sys.exit(130)
