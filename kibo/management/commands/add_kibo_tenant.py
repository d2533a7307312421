"""The `add_kibo_tenant` command."""

import os
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from kibo.api.client import Access
from kibo.models.tenants import Context
from kibo.tenants import enrolment
from sellerhub.accounts import prompting
from sellerhub.errors import Problem

CONTEXT_FLAGS = {
    "site_id": "--site",
    "catalog_id": "--catalog",
    "master_catalog_id": "--master-catalog",
}


def _secret(variable: str, label: str, *, required: bool) -> str:
    value = prompting.secret(variable, label) if required else os.environ.get(variable, "")
    return enrolment.check_secret(value, label)


def _option(given: str | None, stored: str, flag: str, check: Callable[[str], str]) -> str:
    """The checked value of a flag, or the stored one if the flag was left out."""
    try:
        return stored if given is None else check(given)
    except Problem as problem:
        raise Problem(f"{flag}: {problem}") from None


def _url(given: str | None, stored: str, flag: str) -> str:
    return _option(given, stored, flag, enrolment.check_url)


def _context(options: dict[str, Any], stored: Context) -> Context:
    ids = {
        name: _option(options[name], getattr(stored, name), flag, enrolment.check_id)
        for name, flag in CONTEXT_FLAGS.items()
    }
    return Context(**ids)


class Command(BaseCommand):
    help = (
        "Add a Kibo tenant, or give one new secrets or addresses. Secrets come from "
        "KIBO_APPLICATION_KEY and KIBO_SHARED_SECRET, or a prompt."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="events arrive at /webhooks/kibo/NAME/")
        parser.add_argument(
            "--api-url",
            metavar="URL",
            help=f"a site's, like {enrolment.EXAMPLE_URL}; without one, the tenant only receives",
        )
        parser.add_argument(
            "--auth-url", metavar="URL", help="where tokens come from; default: the API address"
        )
        for name, flag in CONTEXT_FLAGS.items():
            parser.add_argument(
                flag, dest=name, metavar="ID", help="for an API address that names no site"
            )

    def handle(self, *args: Any, **options: Any) -> None:
        name = enrolment.check_name(options["name"])
        stored = enrolment.find(name)
        api_url = _url(options["api_url"], stored.api_url if stored else "", "--api-url")
        access = Access(
            api_url=api_url,
            auth_url=_url(options["auth_url"], stored.auth_url if stored else "", "--auth-url"),
            context=_context(options, stored.context if stored else Context()),
            application_key=_secret(
                "KIBO_APPLICATION_KEY", "application key", required=bool(api_url)
            ),
            secret=_secret("KIBO_SHARED_SECRET", "shared secret", required=True),
        )
        result = enrolment.enrol(name=name, access=access)
        for warning in result.warnings:
            self.stderr.write(warning)
        tenant = result.tenant
        mode = f"calls {api_url}" if tenant.uses_api else "only receives"
        where = "" if settings.PUBLIC_URL else " on SellerHub's public address"
        self.stdout.write(
            f"{'Added' if result.is_new else 'Updated'} {tenant} (Kibo tenant, {mode}).\n"
            f"Its events arrive at {tenant.webhook_address}{where}."
        )
