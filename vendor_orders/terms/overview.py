"""The vendor codes and addresses that an account uses, whether or not they are set up."""

from dataclasses import dataclass

from sellerhub.accounts.models import Account
from vendor_orders.models import Address, VendorCode
from vendor_orders.terms import addresses, vendor_codes


@dataclass(frozen=True)
class Overview:
    account: Account
    vendor_codes: list[VendorCode]  # unsaved if only a PO names one
    addresses: list[Address]  # unsaved if only a PO carries one
    missing: list[Address]  # the parties that POs or terms name and that have no address


def of_all() -> list[Overview]:
    return [of(one) for one in Account.objects.vendors().order_by("name")]


def of(account: Account) -> Overview:
    orders = addresses.orders_of(account.pk).order_by("-pk")
    recent = list(orders.values_list("vendor_code", "ship_to")[: addresses.RECENT_ORDERS])
    codes = {code.upper() for code, _ in recent if code}
    codes.update(VendorCode.objects.filter(account=account).values_list("code", flat=True))
    terms = list(vendor_codes.of(account.pk, sorted(codes)).values())
    named = [
        *(ship_to for _, ship_to in recent if ship_to),
        *(party for one in terms for party in one.parties),
        *Address.objects.filter(account=account).values_list("party_id", flat=True),
    ]
    parties = [party for _, party in sorted({one.upper(): one for one in named}.items())]
    known = addresses.of(account.pk, parties)
    missing = [Address(account=account, party_id=one) for one in parties if one not in known]
    return Overview(account, terms, [known[one] for one in parties if one in known], missing)
