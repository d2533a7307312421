"""The course of the storm: its rounds, the restore in the middle, and the calm after it."""

import itertools
import random
import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from tests.crash import faults, stored
from tests.crash.clients import Browser, Erp, may_fail
from tests.crash.kills import Kills
from tests.crash.ledger import INVOICE, NOTICE, SELLERS, VENDORS, Ledger
from tests.crash.restoring import Restore
from tests.crash.seller_staff import SellerStaff
from tests.crash.setting_up import HUNG_ID, set_up
from tests.crash.site import Host, processes
from tests.crash.traffic import Traffic
from tests.crash.vendor_staff import VendorStaff
from tests.support import purchase_orders


class Storm:
    def __init__(self, site, size, seed):
        self.site, self.world, self.size = site, site.world, size
        self.random = random.Random(seed)
        self.traffic = Traffic(self.world, random.Random(seed))
        self.kills = Kills(site, random.Random(seed))
        self.ledger = Ledger(self.world)
        self.browser = Browser(site)
        self.restore = Restore(site, self.traffic, self.ledger, self.browser)
        self.fewest_kills = size.fewest_kills["postgresql" if site.postgres else "sqlite"]
        self.rounds_run = 0

    def start(self):
        site = self.site
        self.world.access.limits_apply = True
        self.world.vendor.processing_time = timedelta(seconds=1)
        site.environment |= {"SELLERHUB_WORKERS": "3", "SELLERHUB_PO_SWEEP_SECONDS": "5"}
        erp = Erp(site, set_up(site))
        self.vendor = VendorStaff(self.traffic, self.browser, erp)
        self.seller = SellerStaff(self.world, self.browser, erp)
        purchase_orders.place(self.world, "HUNG", partner=HUNG_ID)
        faults.leave_only_hanging(self.world, HUNG_ID)
        site.hosts += [Host(site) for _ in range(2 if site.postgres else 1)]

    def run_rounds(self):
        size = self.size
        for turn, plan in enumerate(itertools.cycle(size.rounds)):
            if turn >= len(size.rounds) and self._is_enough():
                break
            assert turn < 2 * len(size.rounds), (self.kills.at_work, self.ledger.counts())
            self._add_work(plan)
            if turn == 0:
                self.browser.sign_in()
            if turn == size.backup_before:
                with self.kills.suspended(), self.traffic.trickling():
                    self.restore.back_up()
            if turn == size.restore_before:
                self._restore()
            self._round(plan)
        self.kills.cancel_planned()
        self.writes_in_the_storm = self.ledger.counts()

    def _is_enough(self):
        written, wanted = self.ledger.counts(), self.size.fewest_writes
        has_writes = all(written[kind] >= fewest for kind, fewest in wanted.items())
        return has_writes and self.kills.at_work.total() >= self.fewest_kills

    def _add_work(self, plan):
        self.vendor.add_work(plan.purchase_orders)
        self.seller.add_work(shipments=plan.shipments, holds=plan.holds, cancels=plan.cancels)

    def _round(self, plan):
        """It ends with its kills, if the work keeps up. The rest goes on into the next round."""
        faults.turn_on(self.world, self.random, of_writes=plan.write_faults)
        self.kills.plan(plan.timed_kills)
        older = None

        def is_over(now):
            nonlocal older
            older = {x for x in now.submissions if x.kind in VENDORS} if older is None else older
            is_behind = any(now.state_of(*write) == "pending" for write in older)
            is_behind = is_behind or self.vendor.is_waiting(now) or self.site.queue.waiting
            return killing.done() and (killing.exception() or not is_behind)

        with ThreadPoolExecutor(1) as pool:
            killing = pool.submit(self._kill_amid_messages, plan)
            self._work_until(is_over, "the round is over")
        killing.result()
        self.rounds_run += 1

    def _kill_amid_messages(self, plan):
        share = plan.messages // len(plan.kills)
        for target in plan.kills:
            self.kills.wait_for(target)
            self.traffic.publish(share)
            self.kills.at_random(target, within=0.5 if target == "queue" else 2)

    def _restore(self):
        def lacking():
            return set(VENDORS) - set(self.ledger.counts() - self.restore.counts_at_backup)

        self._work_until(lambda now: self._has_written(now, lacking()), "there is work to undo")
        with self.kills.suspended(), self.traffic.trickling():
            self.restore.restore()
        self.vendor.tried.clear()
        self.seller.tried.clear()
        self.restore.follow_the_manual(self._work)

    def _has_written(self, now, lacking):
        """A kill or a fault can stop every write of a kind. If so, this brings more work."""
        if lacking and self._is_idle(now):
            self.vendor.add_work(3 if lacking.intersection(VENDORS) else 0)
            more = int(not lacking.isdisjoint(SELLERS))
            self.seller.add_work(shipments=more, holds=more, cancels=more)
        return not lacking

    def _work(self):
        """Staff do what there is to do. Returns what was stored before, or None in an outage."""
        sent, is_read = len(self.traffic.bodies), not self.site.queue.depth
        if now := stored.read(self.site, self.seller.order_ids):
            tasks = [*self.vendor.tasks(now), *self.seller.tasks(now)]
            self._idle_after_message = sent if is_read and not tasks else None
            for task in tasks:
                with may_fail():
                    task()
        return now

    def _work_until(self, condition, what):
        self.site.wait_until(lambda: (now := self._work()) and condition(now), what, pause=0.5)

    def _is_idle(self, now):
        """Whether all is sent, and all is confirmed that took effect and that reading can show."""
        is_waiting = self.vendor.is_waiting(now) or self.seller.is_waiting(now)
        if is_waiting or now.has_messages_to_apply or self._idle_after_message is None:
            return False
        applied = self.ledger.applied()
        for write, (_, _, state) in now.submissions.items():
            provable = {INVOICE: (), NOTICE: ("sent",)}.get(write.kind, ("sent", "unknown"))
            if state in ("pending", "sending") or (write in applied and state in provable):
                return False
        return self._idle_after_message == len(self.traffic.bodies)

    def wait_for_recovery(self):
        """The faults end, except that the hung account still hangs, and the work is finished."""

        def is_finished(now):
            lacking = {*VENDORS, *SELLERS} - set(self.ledger.counts())
            return self._has_written(now, lacking) and self._is_idle(now)

        faults.leave_only_hanging(self.world, HUNG_ID)
        self.traffic.publish(1)  # this releases the messages that a fault has delayed
        self._work_until(is_finished, "all is sent, read back and applied")
        with self.world.lock:
            self.world.faults.off()

    def stop(self):
        site, groups = self.site, set()
        for host in site.hosts:
            host.keep_running()
            site.wait_until(lambda host=host: "running" in host.serve.output, "serve is up")
        hosts, site.hosts = site.hosts, []
        for host in hosts:
            host.processes_by_role()
            groups |= host.groups
            host.serve.process.send_signal(signal.SIGTERM)
        assert [host.serve.process.wait(90) for host in hosts] == [0] * len(hosts)
        site.wait_until(
            lambda: not any(one.group in groups for one in processes()), "no orphan is left"
        )
