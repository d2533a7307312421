"""The Vendor Transaction Status API: a vendor's writes are queued, and processed a little later."""

import uuid
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime

from simulator.faults import Faults
from simulator.wire import Json, Reply, Request, Route, not_found, now

_NOT_AVAILABLE = {"code": "NotAvailable", "message": "Not available"}  # for a refusal without text


class Refusal(Exception):
    """A document breaks one of Amazon's rules."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Refusal(otherwise)


@dataclass
class Transaction:
    partner: str
    process: Callable[[], Iterable[str]]  # applies the documents, and gives a text for each refused
    due: datetime
    reports_success: bool  # only shipment confirmations ever reach Success
    status: str = "Processing"
    errors: list[Json] = field(default_factory=list)


class Transactions:
    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._all: dict[str, Transaction] = {}
        self._queued: list[Transaction] = []

    def routes(self) -> list[Route]:
        path = "/vendor/transactions/v1/transactions/{}"
        return [Route("getTransaction", "GET", path, self._get, rate=10, burst=20, kind="vendor")]

    def queue(self, transaction: Transaction) -> Reply:
        transaction_id = f"{now():%Y%m%d%H%M%S}-{uuid.uuid4()}"
        self._all[transaction_id] = transaction
        self._queued.append(transaction)
        return Reply(202, {"payload": {"transactionId": transaction_id}})

    def catch_up(self, *, everything: bool = False) -> None:
        """Process the transactions that are due."""
        while self._queued and (everything or self._queued[0].due <= now()):
            self._process(self._queued.pop(0))

    def _process(self, transaction: Transaction) -> None:
        if self._faults.strikes("no_effect"):
            return
        if self._faults.strikes("transaction_fails"):
            transaction.errors = [_NOT_AVAILABLE]
        else:
            transaction.errors = [
                {"code": "InvalidInput", "message": text} if text else _NOT_AVAILABLE
                for text in transaction.process()
            ]
        if transaction.errors:
            transaction.status = "Failure"
        elif transaction.reports_success and not self._faults.strikes("stays_processing"):
            transaction.status = "Success"

    def _get(self, request: Request) -> Reply:
        transaction = self._all.get(request.parts[0])
        if not transaction or transaction.partner != request.partner:
            raise not_found("The transaction does not exist.")
        status: Json = {"transactionId": request.parts[0], "status": transaction.status}
        if transaction.errors:
            status["errors"] = transaction.errors
        return Reply(200, {"payload": {"transactionStatus": status}})
