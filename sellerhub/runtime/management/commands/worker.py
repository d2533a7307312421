import multiprocessing
import os
import signal
import threading
import uuid
from multiprocessing.process import BaseProcess
from typing import Any

from django.core.management.base import BaseCommand
from django.db import connection
from django_q.cluster import Sentinel
from django_q.conf import Conf

from sellerhub.errors import Problem
from sellerhub.jobs.lane import Lane
from sellerhub.runtime.supervisor import stop_signal

WATCH_SECONDS = 0.5


class _Cluster(Sentinel):
    def reincarnate(self, process: BaseProcess) -> None:
        """End the whole cluster if one of its processes was killed, so that `serve` restarts it.

        A killed process may hold the task queue's lock, and the others would wait for it forever.
        """
        if (process.exitcode or 0) < 0:
            _kill_children()
            raise Problem(f"A process of the worker ended with {process.exitcode}.")
        super().reincarnate(process)


class Command(BaseCommand):
    help = "The django-q2 cluster and the urgent lane. Use `serve --only worker` instead."

    def handle(self, *args: Any, **options: Any) -> None:
        Conf.SCHEDULER = False  # `serve` hands out the jobs
        cluster = _Cluster(None, threading.Event(), uuid.uuid4(), start=False)
        os.register_at_fork(after_in_child=_leave_stopping_to_the_leader)
        connection.close()  # a forked process must not share it
        lane = multiprocessing.get_context("fork").Process(target=_run_lane, name="urgent lane")
        # Only starting a task sends a pulse, because a cluster can look alive and run nothing.
        with stop_signal(pulses=False) as cluster.stop_event:
            lane.start()
            threading.Thread(target=_watch, args=[lane, cluster.stop_event], daemon=True).start()
            cluster.start()
            lane.join()


def _run_lane() -> None:
    with stop_signal(pulses=False) as stop:
        Lane().run_until(stop)


def _watch(lane: BaseProcess, stop: threading.Event) -> None:
    """Stop the lane with the cluster. If the lane dies, end the cluster, which `serve` restarts."""
    while not stop.wait(WATCH_SECONDS):
        if not lane.is_alive():
            _kill_children()
            return
    lane.terminate()


def _kill_children() -> None:
    for child in multiprocessing.active_children():
        child.kill()


def _leave_stopping_to_the_leader() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # django-q2 uses SIGTERM to end a task that overruns
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
