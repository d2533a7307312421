"""The `subscribe` command."""

from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from notifications import catalogue
from notifications.catalogue.fulfilment import CARRIER_TRACKING
from notifications.catalogue.kinds import Kind
from notifications.queues import sqs
from notifications.routing import directives, queues, subscribing
from notifications.routing.directives import Options
from notifications.routing.subscriptions import LacksRole
from sellerhub.accounts import clients, probing
from sellerhub.accounts.models import Account
from sellerhub.errors import Problem
from sellerhub.spapi.regions import AWS_REGIONS, MARKETPLACES


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _options(given: dict[str, Any]) -> Options | None:
    """Return the filters that the flags ask for, or None if they ask for none."""
    ids = {marketplace.country: marketplace.id for marketplace in MARKETPLACES.values()}
    ids["UK"] = ids["GB"]  # as Seller Central calls it
    if given["tracking_id"] and given["tracking_number"]:
        raise Problem(
            "A subscription follows one shipment: give --tracking-id or --tracking-number."
        )
    options = Options(
        change_types=tuple(given["order_change_types"]),
        marketplace_ids=tuple(ids.get(name.upper(), name) for name in given["marketplaces"]),
        minutes=given["aggregate"],
        tracking_key=CARRIER_TRACKING if given["tracking_number"] else "id",
        tracking_value=given["tracking_number"] or given["tracking_id"],
        carrier_code=given["carrier_code"],
        expression=given["filter"],
    )
    return None if options == Options() else options


class Command(BaseCommand):
    help = "Set up the queue, its policy, the destination and subscriptions. Safe to repeat."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("account", metavar="ACCOUNT")
        parser.add_argument("types", nargs="*", metavar="TYPE", help="default: the recommended")
        parser.add_argument("--queue", required=True, metavar="NAME", help="its name or URL")
        parser.add_argument(
            "--payload-version", default="", metavar="VERSION", help="default: the first that works"
        )
        add = parser.add_argument_group("filters, for the types that take them").add_argument
        add("--order-change-types", type=_names, default=[], metavar="A,B", help="of ORDER_CHANGE")
        add("--marketplaces", type=_names, default=[], metavar="US,CA", help="countries or ids")
        add("--aggregate", type=int, choices=[5, 10], default=0, help="minutes between messages")
        add("--filter", default="", metavar="EXPRESSION", help="Amazon's filterExpression")
        add(
            "--tracking-id", default="", metavar="ID", help="the shipment to follow, by Amazon's id"
        )
        add("--tracking-number", default="", metavar="NUMBER", help="or by its carrier's number")
        add("--carrier-code", default="", metavar="CODE", help="that carrier, such as UPS")

    def handle(self, *args: Any, **given: Any) -> None:
        account = Account.objects.at_amazon().named(given["account"])
        options = _options(given)
        kinds = self._kinds(account, given["types"], options)
        queues.check_name(given["queue"])
        clients.quick_client_for(account).check_credentials()
        if account.kind == Account.Kind.SELLER and not account.marketplace_ids:
            with suppress(Problem):  # SellerHub works without knowing them
                probing.find_marketplaces(account)
                self.stdout.write(f"{account} sells in: {', '.join(account.countries) or 'none'}.")
        queue = queues.ensure(given["queue"], region=AWS_REGIONS[account.region])
        self.stdout.write(f"The queue {queue.url} is ready.")
        if advice := queues.key_advice(sqs.attributes(queue)):
            self.stderr.write(advice)
        problems = []
        version = given["payload_version"]
        for one in subscribing.subscribe(account, kinds, queue, version=version, options=options):
            is_optional = not given["types"] and one.kind.name != "ORDER_CHANGE"
            if not one.problem:
                self.stdout.write(one.text)
            elif is_optional and isinstance(one.problem, LacksRole):
                self.stderr.write(f"Left out. {one.text}")
            else:
                problems.append(one.text)
        if problems:
            raise Problem("\n".join(dict.fromkeys(problems)))

    def _kinds(self, account: Account, names: list[str], options: Options | None) -> list[Kind]:
        """Return the types to subscribe to, checking them and their filters before any call."""
        kinds = [catalogue.subscribable(name, account.kind) for name in dict.fromkeys(names)]
        if not (kinds := kinds or subscribing.recommended(account)):
            raise Problem(
                "A vendor needs no subscription, because its POs are polled: "
                "name the types if you want others."
            )
        for kind in kinds:
            directive = directives.build(kind, options or Options())
            if risk := directives.risk_to_cancels(kind.name, directive):
                self.stderr.write(f"Warning: {risk}")
        return kinds
