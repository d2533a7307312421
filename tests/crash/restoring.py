"""A backup, its restore while SellerHub runs, and what the manual then tells staff to do."""

from tests.crash.clients import may_fail
from tests.crash.ledger import INVOICE, NOTICE
from tests.crash.setting_up import INVOICE_PREFIX
from tests.support.pages import fields_of

_CARTONS = "SELECT sscc FROM vendor_shipments_carton"
_CURSORS = "SELECT cursor FROM jobs_jobstate WHERE job = 'order-catch-up'"
_AWAITED = "SELECT id FROM jobs_jobstate WHERE holds_up <> ''"
_PAUSED = """SELECT p.account_id FROM vendor_shipments_pause p
JOIN accounts_account a ON a.id = p.account_id WHERE a.name = 'factory' AND p.kind = '{}'"""


class Restore:
    """Notes what happened between the backup and the restore, which is all that may be lost."""

    def __init__(self, site, traffic, ledger, browser):
        self.site, self.traffic, self.ledger, self.browser = site, traffic, ledger, browser
        self.file = site.folder / "storm.backup"

    def _rows(self, query):
        return self.site.wait_until(lambda: self.site.tables(query), "the database answers")[0]

    def back_up(self):
        self.site.wait_until(self._has_read_orders, "the sellers' orders were first read")
        with self.site.world.lock:
            self._deleted_before = self.traffic.ids - self.traffic.ids_in_queue(with_received=True)
        self._received_before = self.ledger.received()
        self.site.ok("backup", self.file)
        self.counts_at_backup = self.ledger.counts()

    def _has_read_orders(self):
        """The first read lists only open orders, so it could not make up for lost notifications."""
        return sum("until" in str(cursor) for (cursor,) in self._rows(_CURSORS)) == 2

    def restore(self):
        ssccs = set(self._rows(_CARTONS))
        self.counts_undone = self.ledger.counts() - self.counts_at_backup
        self.site.ok("restore", self.file, "--overwrite")
        with self.site.world.lock:
            delivered = self.traffic.ids - self.traffic.ids_in_queue(with_received=False)
        self.messages_at_risk = delivered - self._deleted_before
        self.ssccs_forgotten = {code for (code,) in ssccs - set(self._rows(_CARTONS))}

    def follow_the_manual(self, work):
        """`work` lets staff and ERP go on meanwhile, and returns what SellerHub has stored."""
        self.browser.sign_in()
        self._resume(NOTICE, self._mark_notices, work)
        self._resume(INVOICE, self._mark_invoices, work)
        self.writes_at_risk = set(self.ledger.received() - self._received_before)
        # Neither Amazon nor SellerHub knows of these any more, so staff rightly make them again.
        self.writes_void = self.writes_at_risk - self.ledger.applied()
        self.site.wait_until(self._let_sending_resume, "sending resumes")

    def _resume(self, kind, mark, work):
        def is_resumed():
            paused = self._rows(_PAUSED.format(kind))
            if paused and (stored := work()):
                with may_fail():
                    mark(stored, {"account": paused[0][0]})
            return not paused

        self.site.wait_until(is_resumed, f"the pause of {kind} ends")

    def _mark_notices(self, stored, account):
        """The ERP posts its packing lists again, which brings back the shipments that were lost."""
        went = {key for kind, key in self.ledger.applied() if kind == NOTICE}
        went |= self.ledger.invoices_accepted().keys()
        if went <= stored.shipments.keys():
            form = fields_of(self.browser.get(path := "/shipments/paused/")) | account
            self.browser.post(path, form | {"went": [stored.shipments[one].id for one in went]})

    def _mark_invoices(self, stored, account):
        form = fields_of(self.browser.get(path := "/invoices/paused/")) | account
        listed = self.ledger.invoices_accepted()
        form |= {f"went-{stored.shipments[name].id}": number for name, number in listed.items()}
        # Vendor Central shows the numbers of rejected invoices too.
        above_highest = int(max(self.ledger.invoice_numbers()).removeprefix(INVOICE_PREFIX)) + 1
        field = f"next-{INVOICE_PREFIX}"
        form[field] = max(form.get(field, ""), f"{INVOICE_PREFIX}{above_highest:06}")
        self.browser.post(path, form | {"checked": "on"})

    def _let_sending_resume(self):
        """Ends the pause in the admin, without waiting a quarter of an hour."""
        if awaited := [pk for (pk,) in self._rows(_AWAITED)]:
            with may_fail():
                form = fields_of(self.browser.get(path := "/admin/jobs/jobstate/"))
                chosen = {"action": "stop_waiting", "_selected_action": awaited}
                self.browser.post(path, form | chosen)
        return not awaited
