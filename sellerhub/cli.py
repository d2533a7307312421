"""The entry point of `manage.py` and `sellerhub`."""

import io
import logging
import os
import sys
from contextlib import ExitStack
from typing import NoReturn

from django.core.management import execute_from_command_line, get_commands
from django.db import DatabaseError, InterfaceError

from sellerhub import __version__
from sellerhub.db import TRANSIENT_ERRORS
from sellerhub.errors import Problem
from sellerhub.runtime import demo, startup, supervisor_link

USAGE = """SellerHub's commands. Each takes --help; `help --commands` adds Django's own.

  Start    demo, serve, test
  Set up   migrate, add_account, subscribe, add_queue, add_kibo_tenant, doctor,
           set_vendor_code, add_shipstation
  Run      sync, poll_queue, acknowledge, labels, invoice
  Files    export, import_stock, import_products, import_tracking, import_aliases,
           import_notifications, import_purchase_orders, import_addresses, import_shipments,
           import_remittance
  Upkeep   backup, restore, resume_notices, resume_invoices, rotate_key, prune
  People   createsuperuser, make_administrator, reset_sign_in, add_token"""


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "sellerhub.settings"
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command in ("version", "--version"):
        print(f"SellerHub {__version__}")  # Django would print its own
        return
    if command in ("help", "-h", "--help") and len(sys.argv) <= 2:
        print(USAGE)
        return
    if command == "test":
        # Before the settings load, so that testing leaves the real data folder alone.
        sys.exit(startup.run_pytest(sys.argv[2:]))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # cron's locale may be plain ASCII
    asks_for_help = not {"-h", "--help"}.isdisjoint(sys.argv)
    supervisor_link.attach()
    try:
        with ExitStack() as stack:
            if command == "demo" and not asks_for_help:
                stack.enter_context(demo.surroundings())
            startup.set_up_django()
            logging.captureWarnings(True)
            if command in get_commands() and not asks_for_help:
                startup.require_database(command)
            execute_from_command_line(sys.argv)
    except Problem as problem:
        _fail(str(problem))
    except (DatabaseError, InterfaceError) as error:
        if not isinstance(error, TRANSIENT_ERRORS) and type(error) is not DatabaseError:
            raise  # a bug, such as a broken constraint, should show its traceback
        _fail(startup.database_trouble(error))
    except BrokenPipeError:
        # The reader, such as `head`, closed the pipe. Redirect stdout, or Python would report the
        # error again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        where = f" {error.filename}" if error.filename else ""
        _fail(f"Cannot read or write{where} ({error.strerror or error}): check space and rights.")
    except KeyboardInterrupt:
        sys.exit(130)


def _fail(message: str) -> NoReturn:
    """Exit with the message. A child process of `serve` writes it in the log's format."""
    if supervisor_link.is_attached():
        logging.getLogger(__name__).error("%s", message)
        sys.exit(1)
    sys.exit(message)
