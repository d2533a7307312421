import pytest

from sellerhub.errors import Problem
from tests.support.commands import export, run
from tests.support.messages import cancel_request


def test_the_consumer_empties_a_queue_in_moto(moto, seller):
    sqs = moto("sqs")
    url = sqs.create_queue(QueueName="notifications")["QueueUrl"]
    for body in [*(cancel_request(f"order-{number}") for number in range(23)), "not JSON"]:
        sqs.send_message(QueueUrl=url, MessageBody=body)
    run("add_queue", url)
    assert run("poll_queue", "--once") == "Stored 24 new messages.\n"
    assert len(export("cancel-requests")) == 23
    counts = ["ApproximateNumberOfMessages", "ApproximateNumberOfMessagesNotVisible"]
    left = sqs.get_queue_attributes(QueueUrl=url, AttributeNames=counts)["Attributes"]
    assert set(left.values()) == {"0"}


def test_a_queue_that_moto_lacks_is_named(moto, moto_url, seller):
    with pytest.raises(Problem, match="missing, because it does not exist"):
        run("poll_queue", "--once", "--queue-url", f"{moto_url}/123456789012/missing")
