"""The outbox's sender for notices: re-read the POs, send, and read the result back."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from django.urls import reverse
from django.utils import timezone

from sellerhub.bulk import Among
from sellerhub.http import Reply
from sellerhub.jobs.leases import Run
from sellerhub.outbox.models import Submission
from sellerhub.outbox.senders import Explanation, Sender, Stale, Verdict
from sellerhub.outbox.states import State
from sellerhub.spapi import errors, vendor_shipments
from sellerhub.spapi.client import Client, timestamp
from sellerhub.subjects import Subject
from vendor_orders.acknowledgements import transactions
from vendor_orders.models import PurchaseOrder
from vendor_orders.sync import by_ship_to, sweeps
from vendor_shipments.models import Shipment
from vendor_shipments.notices import history, payload, preflight, receipts
from vendor_shipments.notices import notice as notices
from vendor_shipments.notices.findings import BreaksRules
from vendor_shipments.packing import locking

FOLLOW_FOR = timedelta(days=45)  # Amazon can take weeks to count in what has arrived

_ADVICE: dict[str, str] = {
    State.SENT: "Amazon has received it, and SellerHub is waiting for the result.",
    State.CONFIRMED: "Amazon has confirmed the notice, or has received the goods.",
    State.UNVERIFIABLE: (
        "Amazon reported no failure, and often says no more. It becomes confirmed when Amazon "
        "receives the goods."
    ),
    State.UNKNOWN: (
        "SellerHub will not send it again by itself. Look for it in Vendor Central: if it is "
        "there, mark the shipment as shipped, and if not, send the notice again."
    ),
    State.REFUSED: (
        "Its units still count as shipped. Correct what Amazon names and send it again, or make "
        "the notice in Vendor Central and mark the shipment as shipped."
    ),
}
_ADVICE_ON_REPLACE = _ADVICE | {
    State.UNKNOWN: "Amazon may still have the earlier notice. Sending this again does no harm.",
    State.REFUSED: "Amazon keeps the earlier notice. Correct what it names and send it again.",
}


def _shipment(submission: Submission) -> Shipment | None:
    shipments = Shipment.objects.select_related("account")
    return shipments.filter(
        account=submission.account_id, identifier=submission.subject_key
    ).first()


def is_replacement(submission: Submission) -> bool:
    return bool(submission.payload["confirmation"]["shipmentConfirmationType"] == "Replace")


def prepare(run: Run, submission: Submission) -> Mapping[str, object]:
    """Re-read the shipment's POs. Amazon has no record of a notice to keep as a baseline."""
    confirmation = submission.payload["confirmation"]
    numbers = {item["itemDetails"]["purchaseOrderNumber"] for item in confirmation["shippedItems"]}
    orders = PurchaseOrder.objects.filter(Among("number", numbers), account=run.account)
    for order in by_ship_to.reread(run, orders, confirmation["shipToParty"]["partyId"]):
        run.update()  # a shipment can have hundreds of POs
        sweeps.reread(order, run.client)
    return {}


def lock(batch: Sequence[Submission]) -> None:
    locking.lock(list(Shipment.objects.filter(notice__in=batch).values_list("pk", flat=True)))


def verify(submission: Submission) -> None:
    """Raise Stale if the notice must no longer be sent. The shipment and its POs are locked."""
    shipment = _shipment(submission)
    if not shipment or shipment.is_marked or shipment.revision != submission.revision:
        raise Stale("The shipment changed after its notice was submitted.")
    notice = notices.of(shipment)
    notice = replace(notice, history=notice.history.before(submission))
    if notice.is_replacement != is_replacement(submission):
        raise Stale("Amazon has just answered the earlier notice. Check it, and send this again.")
    try:
        preflight.require(notice)
    except BreaksRules as problem:
        raise Stale(str(problem)) from None
    items = payload.confirmation(notice)["shippedItems"]
    if items != submission.payload["confirmation"]["shippedItems"]:
        raise Stale("Amazon changed a product's id or case size on its POs. Send it again.")


def send(client: Client, batch: Sequence[Submission]) -> tuple[str, Reply]:
    dated = {"shipmentConfirmationDate": timestamp(timezone.now())}
    return vendor_shipments.confirm(client, [one.payload["confirmation"] | dated for one in batch])


def check(run: Run, submission: Submission) -> Verdict:
    """Read back: by the transaction, else by receipts, else by Amazon's list of shipments."""
    if verdict := transactions.verdict(run, submission):
        return verdict
    shipment = _shipment(submission)
    has_arrived = shipment and receipts.prove_arrival(shipment, history.eaches_in(submission))
    if has_arrived or _is_listed_as_shipped(run, submission):
        return Verdict(State.CONFIRMED)
    return transactions.when_unanswered(submission)


def _is_listed_as_shipped(run: Run, submission: Submission) -> bool:
    """Amazon lists only Collect shipments, and a listed one proves nothing about a Replace."""
    is_routed = "amazonReferenceNumber" in submission.payload["confirmation"]
    if not is_routed or is_replacement(submission) or not transactions.is_worth_a_call(submission):
        return False
    try:
        return vendor_shipments.is_shipped(run.client, submission.subject_key)
    except errors.SpApiError as error:
        # This call needs a role that notices do not, so being denied it stops nothing else.
        if errors.stops_every_call(error) and not isinstance(error, errors.AccessDenied):
            raise
        return False


def explain(submission: Submission) -> Explanation | None:
    if submission.state not in _ADVICE or closed([submission.subject]):
        return None
    advice = _ADVICE_ON_REPLACE if is_replacement(submission) else _ADVICE
    return Explanation(submission.get_state_display(), advice[submission.state])


def closed(subjects: Sequence[Subject]) -> set[Subject]:
    """The shipments that were deleted, or marked as shipped."""
    keys = Among("identifier", [subject.key for subject in subjects])
    live = Shipment.objects.filter(keys, is_marked=False) if subjects else []
    return set(subjects) - {shipment.subject for shipment in live}


def link(subject: Subject) -> str:
    return reverse("find-shipment", query={"account": subject.account_id, "id": subject.key})


SENDER = Sender(
    kind=history.KIND,
    noun="The notice of shipment {}",
    # A transaction has one status, so only a notice that travels alone is sure of its own result.
    batch_size=1,
    confirm_within=2 * transactions.PROCESSED_AFTER,
    follow_for=FOLLOW_FOR,
    link=link,
    prepare=prepare,
    lock=lock,
    verify=verify,
    send=send,
    check=check,
    closed=closed,
    explain=explain,
)
