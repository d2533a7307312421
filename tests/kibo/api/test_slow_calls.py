"""A slow Kibo: every call ends, and a job that is cut off keeps its progress."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from django.utils import timezone

from kibo.api import errors
from kibo.api.client import Access, Client
from kibo.events import pull_events
from kibo.models import Entity
from sellerhub.jobs import leases, runner
from sellerhub.jobs.models import JobState
from simulator.kibo.api import APPLICATION_KEY
from tests.support.commands import export, run
from tests.support.kibo import SECRET, event, receive
from tests.support.waiting import later

CODES = [f"P{number}" for number in range(8)]


@pytest.fixture
def trickling():
    """The address of a server whose replies never end, and never pause for long."""
    done = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def trickle(self):
            self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 99999999\r\n\r\n")
            while not done.wait(0.02):
                try:
                    self.wfile.write(b" ")
                except OSError:
                    return

        do_GET = do_POST = trickle  # noqa: N815

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        done.set()
        server.shutdown()


@pytest.mark.parametrize("call", ["token", "events", "record"])
def test_a_reply_that_never_ends_is_cut_off(call, kibo, trickling):
    hosts = {"api_url": trickling, "auth_url": trickling if call == "token" else kibo.url}
    client = Client(Access(**hosts, application_key=APPLICATION_KEY, secret=SECRET), deadline=0.3)
    with pytest.raises((errors.CallFailed, errors.Unreachable), match=r"timed out|ran out"):
        client.record("order", "1") if call == "record" else client.events({})


@pytest.fixture
def turn(kibo, monkeypatch):
    """Gives a job one of the worker's turns, on a clock by which each call uses up a turn."""
    monkeypatch.setattr(leases, "time", SimpleNamespace(monotonic=lambda: 25 * len(kibo.calls)))
    run("sync", "kibo-fetch")

    def take(job):
        JobState.objects.update(due_at=timezone.now())
        return runner.run(JobState.objects.get(job=job), seconds=20)

    return take


@pytest.fixture
def missed(kibo, monkeypatch):
    monkeypatch.setattr(pull_events, "PAGE_SIZE", 3)
    for code in CODES:
        kibo.events.publish("product.updated", code)


def subjects():
    return sorted(row["subject"] for row in export("notifications"))


def has_finished_a_pull():
    return "since" in JobState.objects.get(job="kibo-pull").cursor


@pytest.mark.usefixtures("missed")
@pytest.mark.parametrize(
    ("fault", "calls"), [("", 4), ("kibo_pull_by_pages", 4), ("kibo_pull_filter_conflicts", 5)]
)
def test_a_pull_of_one_call_a_turn_ends_and_repeats_no_call(fault, calls, turn, kibo, amazon):
    if fault:
        amazon.faults.on(fault, times=None)
    assert [turn("kibo-pull").error for _ in range(calls)] == [""] * calls
    assert (subjects(), len(kibo.calls), has_finished_a_pull()) == (CODES, calls, True)


@pytest.mark.usefixtures("missed")
def test_a_page_that_comes_again_in_the_next_turn_is_not_counted_as_new(turn, amazon):
    amazon.faults.on("kibo_pull_ignores_index", times=None)
    said = [turn("kibo-pull").error for _ in range(3)]
    assert "lists 8 events but gave only 3" in said[-1]
    assert not has_finished_a_pull()


@pytest.mark.usefixtures("missed")
def test_a_pull_ends_although_every_second_call_is_rate_limited(amazon):
    for minutes in range(0, 8, 2):
        amazon.faults.off()
        amazon.faults.on("kibo_throttle", after=1)
        with later(minutes=minutes):
            run("sync", "kibo-pull")
    assert subjects() == CODES


@pytest.mark.usefixtures("missed")
def test_a_pull_that_an_earlier_version_left_half_done_goes_on(turn, kibo):
    began = timezone.now().isoformat()
    left = {"began": began, "items": 6, "pages": 2, "by_pages": False, "filtered": True}
    JobState.objects.filter(job="kibo-pull").update(cursor={"pass": left})
    turn("kibo-pull")
    assert (subjects(), has_finished_a_pull()) == (CODES[6:], True)


def test_a_fetch_of_one_read_a_turn_reads_each_record_once(turn, kibo, shop):
    for code in CODES:
        shop.save_product(code, "Mug", 5)
    receive(*(event("product.updated", code) for code in CODES))
    assert [turn("kibo-fetch").error for _ in CODES] == [""] * len(CODES)
    assert (Entity.objects.filter(read_at=None).count(), len(kibo.calls)) == (0, len(CODES))


def test_a_turn_that_is_used_up_by_a_failed_read_is_a_failure(turn, amazon):
    receive(*(event("product.updated", code) for code in CODES))
    amazon.faults.on("kibo_server_error", times=None)
    assert "a fault of its own" in turn("kibo-fetch").error


def test_a_run_with_the_clock_two_hours_fast_neither_hides_events_nor_delays_reads(
    turn, kibo, shop
):
    order = shop.place()
    with later(hours=2):
        run("sync", "kibo-pull")
    shop.route(order)
    turn("kibo-fetch")
    assert Entity.objects.get().number == "1043"
    run("sync", "kibo-pull")
    assert len(subjects()) == 2
