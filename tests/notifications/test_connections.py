"""What Connections says of accounts and queues, and the repairs that it leads to."""

import pytest
from django.utils import timezone

from notifications.models import Queue
from sellerhub.alerts.models import Alert
from sellerhub.dashboard import checkup
from sellerhub.errors import Problem
from sellerhub.jobs.models import JobState
from tests.support import accounts
from tests.support.commands import run
from tests.support.pages import text_of
from tests.support.routing import subscribe
from tests.support.waiting import later


def open_kinds():
    return sorted(Alert.objects.open().values_list("kind", flat=True))


def test_an_expired_secret_is_reported_once_and_its_repair_restarts_every_account_of_the_app(
    seller, vendor, amazon, staff
):
    amazon.faults.on("secret_expired", times=None)
    with pytest.raises(Problem):
        run("sync")
    url = f"/connections/accounts/{seller.pk}/credentials/"
    page = staff.get("/connections/")
    assert (url in page.text, "No access" in page.text) == (True, True)
    told = [one for one in checkup.run() if "has expired" in one.text]
    assert sorted(one.text.partition(":")[0] for one in told) == ["factory", "shop"]

    def enter():
        given = vars(accounts.credentials(amazon, "seller", accounts.SELLER_ID))
        return staff.post(url, {**given, "partner_id": accounts.SELLER_ID, "refresh_token": ""})

    assert "rotate it at Amazon, and paste the new one" in enter().text
    amazon.faults.off()
    amazon.access.client_secrets = ["rotated"]
    assert enter().status_code == 302
    failed = JobState.objects.filter(failures__gt=0)
    assert {one.account for one in failed} == {seller, vendor}
    assert all(one.due_at <= timezone.now() for one in failed)
    run("sync")
    assert ("job_failing" in open_kinds(), "No access" in staff.get("/connections/").text) == (
        False,
        False,
    )


def test_without_a_notice_from_amazon_a_secret_is_warned_of_by_its_age(vendor, amazon):
    for days, kinds in ((149, []), (151, ["secret_expiry"])):
        with later(days=days):
            run("sync", "inbox")
        assert open_kinds() == kinds
    with later(days=152):
        amazon.access.client_secrets = ["rotated"]
        accounts.connected(amazon, "factory", "vendor", accounts.VENDOR_ID)
        run("sync", "inbox")
    assert open_kinds() == []


def test_a_seller_that_may_read_orders_and_not_cancel_them_is_warned(seller, amazon):
    amazon.faults.on("forbidden", operation="getFeeds")
    assert [one.level for one in checkup.run() if "feed that cancels" in one.text] == ["warning"]


def test_a_paused_account_is_not_called_until_it_is_resumed(seller, amazon, staff):
    url = f"/connections/accounts/{seller.pk}/pause/"
    assert "makes no call to Amazon" in text_of(staff.post(url, follow=True))
    run("sync")
    assert not amazon.exchanges
    staff.post(url, {"resume": ""})
    run("sync")
    assert amazon.exchanges


@pytest.fixture
def home(seller):
    subscribe()
    return Queue.objects.get().get_absolute_url()


def test_a_broken_queue_shows_why_and_its_alert_ends_when_it_is_given_up(home, amazon, staff):
    amazon.sqs.queues["orders"].attributes.pop("Policy")
    assert home in staff.post("/connections/check-up/").text
    assert Alert.objects.open().get().link == home
    assert all("does not let Amazon send" in staff.get(url).text for url in (home, "/connections/"))
    staff.post(f"{home}pause/")
    assert (open_kinds(), Queue.objects.get().active) == ([], False)


def test_a_moments_outage_at_aws_fails_the_check_up_and_raises_no_alert(home, amazon, monkeypatch):
    monkeypatch.setattr("botocore.endpoint.time.sleep", lambda _seconds: None)
    amazon.faults.on("drop_before", operation="GetQueueAttributes", times=None)
    assert any(one.level == "problem" and "AWS could not" in one.text for one in checkup.run())
    assert open_kinds() == []


def test_repair_lengthens_a_short_retention(home, amazon, staff):
    amazon.sqs.queues["orders"].attributes["MessageRetentionPeriod"] = "60"
    staff.post(f"{home}mend/")
    assert amazon.sqs.queues["orders"].attributes["MessageRetentionPeriod"] == "1209600"


def test_new_keys_are_saved_only_if_they_reach_the_queue(home, amazon, staff):
    staff.post(home, {"key_id": "AKIA1", "secret_key": "hunter2"})
    del amazon.sqs.queues["orders"]
    page = staff.post(home, {"key_id": "AKIA2", "secret_key": "hunter2"})
    assert ("were not saved" in page.text, "hunter2" in page.text) == (True, False)
    assert Queue.objects.get().access_key_id == "AKIA1"
