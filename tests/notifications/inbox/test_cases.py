"""Each file in tests/cases/notifications gives its expected result, in any order."""

import json

import pytest

from sellerhub.alerts.models import Alert
from tests.support import accounts
from tests.support.commands import export, run
from tests.support.messages import CASES, deliver

EXPECTED = json.loads((CASES / "notifications" / "expected.json").read_text())
pytestmark = pytest.mark.django_db


def outcome():
    messages = export("notifications")
    alerts = sorted(Alert.objects.open().filter(kind="cancel_request").values_list("subject_key"))
    requests = sorted(row["order_id"] for row in export("cancel-requests") if row["open"])
    assert [key for (key,) in alerts] == requests
    assert not {"pending", "failed"} & {row["state"] for row in messages}
    return {
        "stored": len(messages),
        "unreadable": sum(row["state"] == "unreadable" for row in messages),
        "orders": {row["order_id"]: row["status"] for row in export("orders")},
        "cancel_alerts": requests,
    }


def expected(name):
    wanted = {key: EXPECTED[name][key] for key in ("stored", "unreadable", "orders")}
    return wanted | {"cancel_alerts": sorted(EXPECTED[name]["cancel_alerts"])}


@pytest.mark.parametrize("name", EXPECTED)
def test_case_gives_its_result_from_a_file(name):
    accounts.offline()
    run("import_notifications", CASES / "notifications" / f"{name}.jsonl")
    assert outcome() == expected(name)


@pytest.mark.parametrize("name", EXPECTED)
def test_case_gives_its_result_backwards_twice_and_with_the_account_added_last(name):
    lines = (CASES / "notifications" / f"{name}.jsonl").read_text().strip("\n").split("\n")
    for line in lines[::-1] * 2:
        deliver(line)
    accounts.offline()
    assert outcome() == expected(name)


def test_every_example_in_amazons_guides_is_stored_and_opens(staff):
    accounts.offline()
    run("import_notifications", CASES / "guide_examples.jsonl")
    result = outcome()
    assert (result["stored"], result["unreadable"]) == (17, 0)
    links = {part.split('"')[0] for part in staff.get("/inbox/").text.split('href="/inbox/')[2:]}
    assert [staff.get(f"/inbox/{link}").status_code for link in links] == [200] * 17
