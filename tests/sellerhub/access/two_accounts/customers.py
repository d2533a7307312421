"""Two customers of one agency, each with a seller account, a vendor account, a pool and a tenant.

An app gives both their rows in a file of its own in samples/, which has `fill(customer, amazon)`.
The files run in the order of their names, after those in FIRST.
"""

import importlib
from dataclasses import dataclass, field
from pathlib import Path

from django.apps import apps
from django.db import connection, models
from django.test import Client

from sellerhub.accounts.models import Account
from sellerhub.staff.models import User
from tests.support import accounts, api, kibo

FIRST = ["seller", "vendor", "shipments"]
KEYS_EACH = 1000


@dataclass
class Customer:
    name: str
    first_key: int  # in every table, the keys of its rows begin here
    # What someone could type or put in a URL, by the name of its parameter.
    words: dict[str, str] = field(default_factory=dict)
    # A valid body for each of the API's writes, by its operation id. Text is sent as a file.
    bodies: dict[str, dict | str] = field(default_factory=dict)
    # Requests that no link or form leads to, such as uploads.
    requests: list = field(default_factory=list)

    def enrol(self, amazon):
        """Add its accounts, and an operator and a token that are limited to them."""
        self.seller, self.vendor = (
            accounts.connected(amazon, f"{self.name}-{kind}", kind, f"{self.name}{kind}".upper())
            for kind in ("seller", "vendor")
        )
        self.tenant = kibo.add_tenant(name=f"{self.name}-kibo").account
        own = Account.objects.filter(name__startswith=self.name)
        self.user = User.objects.create_user(f"{self.name}-operator", sees_all_accounts=False)
        self.user.accounts.set(own)
        self.browser = Client()
        self.browser.force_login(self.user)
        scopes = ("read", "verdicts", "stock", "acknowledge", "ship")
        self.program = api.program(*scopes, accounts=[one.name for one in own], name=self.name)

    def rows_in(self, model):
        keys = (self.first_key, self.first_key + KEYS_EACH - 1)
        return model._base_manager.filter(pk__range=keys).order_by("pk")


def build(name, first_key, amazon):
    count_keys_from(first_key)
    customer = Customer(name, first_key)
    customer.enrol(amazon)
    later = sorted(file.stem for file in Path(__file__).with_name("samples").glob("[a-z]*.py"))
    for sample in dict.fromkeys([*FIRST, *later]):
        importlib.import_module(f"{__package__}.samples.{sample}").fill(customer, amazon)
    return customer


def numbered_models():
    every = apps.get_models(include_auto_created=True)
    return [model for model in every if isinstance(model._meta.pk, models.AutoField)]


def count_keys_from(key):
    tables = [(model._meta.db_table, key - 1) for model in numbered_models()]
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DELETE FROM sqlite_sequence")
            cursor.executemany("INSERT INTO sqlite_sequence VALUES (%s, %s)", tables)
        else:
            cursor.executemany("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", tables)


def erase(customer):
    """Delete every row that was added with the customer, whoever its model says it belongs to."""
    for model in numbered_models():
        customer.rows_in(model)._raw_delete(connection.alias)
