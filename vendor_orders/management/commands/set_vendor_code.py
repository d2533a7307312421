"""The `set_vendor_code` command."""

from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.text import KEY_LENGTH, clean, one_line
from vendor_orders.models import PurchaseOrder, VendorCode
from vendor_orders.models.terms import CaseCost, TaxType
from vendor_orders.terms import addresses, case_costs, editing, vendor_codes
from vendor_orders.terms.forms import TermsForm


class Command(BaseCommand):
    help = "Set a vendor code's terms, and print them. What is not given stays; '' clears a term."

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("code", metavar="CODE")
        add("--account", metavar="NAME", required=True)
        add("--gs1-prefix", metavar="DIGITS", help="the GS1 company prefix, for SSCCs")
        add("--ship-from", metavar="PARTY", help="the party id of your warehouse")
        add("--remit-to", metavar="PARTY", help="the party id that Amazon pays")
        add("--bill-to", metavar="PARTY", help="Amazon's party id, such as AMAZONUS")
        add("--net-days", metavar="N", help="the days until an invoice is due")
        add("--discount-percent", metavar="PERCENT", help="for early payment")
        add("--discount-days", metavar="N", help="the days within which that discount applies")
        add("--tax-type", metavar="TYPE", help=f"one of {', '.join(TaxType.values)}")
        add("--tax-rate", metavar="PERCENT")
        add("--case-cost", metavar="unit|case", help="what the cost of a line in cases is for")
        add("--invoice-prefix", metavar="TEXT")

    def handle(self, *args: Any, **options: Any) -> None:
        account = Account.objects.vendor_named(options["account"])
        code = one_line(options["code"]).upper()
        if not 0 < len(code) <= KEY_LENGTH:
            raise Problem(f"A vendor code has 1 to {KEY_LENGTH} characters, as on its POs.")
        given = {one: clean(str(options[one])) for one in editing.TERMS if options[one] is not None}
        form = TermsForm(given)
        if not form.is_valid():
            wrong = (
                f"--{name.replace('_', '-')} {given[name][:40]}: {errors[0]}"
                for name, errors in form.errors.items()
            )
            raise Problem(f"{' '.join(wrong)} Nothing was changed.")
        if given:
            values = {name: form.cleaned_data[name] for name in given}
            editing.set_terms(account, code, values, user=None)
        terms = vendor_codes.one(account.pk, code)
        self.stdout.write(f"Vendor code {code} of {account}")
        for name, label in editing.TERMS.items():
            self.stdout.write(f"  {label}: {editing.in_words(terms, name)}")
        if example := case_costs.example(terms):
            for choice in CaseCost:
                self.stdout.write(f"With --case-cost {choice}, {example.in_words(choice)}.")
        self._warn(terms)

    def _warn(self, terms: VendorCode) -> None:
        orders = PurchaseOrder.objects.filter(account=terms.account_id)
        if orders.exists() and not orders.filter(vendor_code__iexact=terms.code).exists():
            self.stderr.write(f"No PO has the vendor code {terms}: check it.", style_func=str)
        known = addresses.of(terms.account_id, terms.parties)
        if missing := [one for one in terms.parties if one not in known]:
            note = f"No address yet for {', '.join(missing)}: see import_addresses."
            self.stderr.write(note, style_func=str)
