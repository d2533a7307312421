"""An order and a return in Kibo."""

from tests.support import kibo
from tests.support.commands import run


def fill(customer, amazon):
    for topic in ("order.opened", "return.opened", f"{customer.name}.invented"):
        kibo.post(kibo.event(topic, f"{customer.name}-{topic[0]}"), name=customer.tenant.name)
    run("sync", "inbox", "kibo-alerts")
