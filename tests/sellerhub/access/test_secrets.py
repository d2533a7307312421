"""Secrets entered in every possible way appear in no database row, log, page or export."""

import base64
import logging
import sys

from django.apps import apps
from django.test import Client, RequestFactory
from django.views.debug import ExceptionReporter
from django_otp.oath import totp

from notifications.models import Queue
from sellerhub.accounts import clients
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.ui.exports import EXPORTS
from simulator import shipstation
from tests.support import accounts, kibo
from tests.support.commands import run
from tests.support.crawling import crawl
from tests.support.messages import body, deliver
from tests.support.purchase_orders import accept_all, place, sweep
from tests.support.receiver import chat_service
from tests.support.routing import cancel_arrives, subscribe


def plant(amazon, staff, chat):
    given = accounts.credentials(amazon, "seller", accounts.SELLER_ID)
    planted = [given.client_secret, given.refresh_token, kibo.SECRET, "hunter2"]
    planted += ["planted-aws-key", "planted-rotated", "planted password 1", "planted-as-username"]
    account = {"name": "shop", "region": "na", "partner_id": accounts.SELLER_ID, **vars(given)}
    staff.post("/connections/setup/seller/", account)
    keys = {"name": "orders", "key_id": "AKIA1", "secret_key": "planted-aws-key"}
    staff.post(f"/connections/accounts/{Account.objects.get(name='shop').pk}/setup/queue/", keys)
    subscribe()
    staff.post("/alerts/targets/new/", {"name": "Ops", "address": chat.address})
    kibo.add_tenant()
    keys = {"key": shipstation.KEY, "secret": shipstation.SECRET}
    page = f"/connections/shipstation/{Account.objects.get(name='shop').pk}/"
    assert staff.post(page, keys).status_code == 302
    planted += [*keys.values(), base64.b64encode(":".join(keys.values()).encode()).decode()]
    news = {"clientId": given.client_id, "newClientSecret": "planted-rotated"}
    deliver(body("APPLICATION_OAUTH_CLIENT_NEW_SECRET", {"applicationOAuthClientNewSecret": news}))

    link = staff.post("/people/new/", {"username": "second", "standing": "viewer"}).context["link"]
    theirs = Client()
    theirs.post(link, dict.fromkeys(["new_password1", "new_password2"], "planted password 1"))
    key = theirs.get("/profile/second-factor/").context["key"]
    code = f"{totp(base64.b32decode(key)):06}"
    planted += [key, *theirs.post("/profile/second-factor/", {"code": code}).context["codes"]]
    for username in ("first", "planted-as-username"):
        Client().post("/sign-in/", {"username": username, "password": "planted password 1"})
    unused = staff.post("/people/new/", {"username": "third", "standing": "viewer"}).context["link"]
    for form in (
        {"token-name": "Packer"},
        {"webhook-name": "Packer", "webhook-url": "http://127.0.0.1:9/"},
    ):
        planted.append(staff.post("/shipping-software/", form).context["secret"])
    assert (all(planted), Queue.objects.get().access_key_id, len(chat.received)) == (
        True,
        "AKIA1",
        1,
    )
    return [*planted, unused.split("/")[-2]]


def failing(*command):
    try:
        return run(*command)
    except Problem as problem:
        return str(problem)


def error_report():
    try:
        clients.client_for(Account.objects.get(name="shop")).check_credentials()
    except Problem:
        return ExceptionReporter(RequestFactory().get("/"), *sys.exc_info()).get_traceback_text()
    raise AssertionError("the call did not fail")


def test_no_secret_is_in_the_database_logs_pages_exports_or_error_reports(
    amazon, vendor, staff, caplog
):
    caplog.set_level(logging.INFO)
    with chat_service() as chat:
        secrets = plant(amazon, staff, chat)
        assert cancel_arrives(amazon)
        place(amazon)
        sweep()
        accept_all(staff)
        said = [failing("sync", "outbox", "read-back", "alert-messages")]
        secrets += {call.request.headers["x-amz-access-token"] for call in amazon.exchanges}
        # Now everything fails, and Amazon's refusal quotes the refresh token.
        chat.status = 500
        amazon.access.partners.clear()
        amazon.shipstation.secret = "another"
        amazon.faults.on("token_expires", times=None)
        said += [failing("sync"), failing("doctor"), error_report(), str(chat.received)]
    places = {
        "commands and reports": "\n".join(said),
        "logs": caplog.text,
        **{
            f"table {one._meta.label}": str(list(one.objects.values())) for one in apps.get_models()
        },
        **{f"export {name}": run("export", name) for name in EXPORTS},
        **crawl(staff, each=1),
    }
    assert "refused the refresh token" in places["commands and reports"]
    assert [(where, one) for where, text in places.items() for one in secrets if one in text] == []
