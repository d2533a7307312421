import pytest

from sellerhub.webhooks import subscriptions
from tests.support.commands import run
from tests.support.receiver import chat_service


@pytest.fixture
def erp(user):
    """A receiver. `listen` adds a webhook for it, and `news` returns what it has got since."""

    def listen(*events, accounts=None):
        return subscriptions.add("ERP", service.url, events=events, accounts=accounts, user=user)

    def news():
        run("sync", "event-webhooks")
        received, service.received = service.received, []
        return [{"type": one["type"], **one["data"]} for one in received]

    with chat_service() as service:
        service.listen, service.news = listen, news
        yield service
