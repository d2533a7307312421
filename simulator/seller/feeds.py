"""The Feeds API: documents, and feeds that are processed later, one after another."""

import gzip
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from simulator.faults import FAULTS, Faults
from simulator.notifications import Notifications
from simulator.seller import cancelling
from simulator.seller.book import Book
from simulator.wire import Json, Reply, Request, Route, invalid, not_found, now, parse_time, stamp

FEED_TYPE = "POST_ORDER_ACKNOWLEDGEMENT_DATA"
DOCUMENTS = "/feed-documents/"
FAULTS.update(
    upload_fails="Answer 500 to the upload of a feed's document.",
    feed_cancelled="End a feed as CANCELLED, having done nothing.",
    feed_fatal="End a feed as FATAL, with no report.",
    cancel_fails="Fail one message of a feed. Give the order's id as `operation` to aim.",
    report_garbled="Give a processing report that is cut off.",
    report_hides_errors="Count a report's errors, and list none.",
)


@dataclass
class _Document:
    partner: str
    content_type: str
    content: bytes | None = None


@dataclass
class Feed:
    id: str
    partner: str
    content: bytes
    created_at: datetime
    status: str = "IN_QUEUE"
    report_id: str = ""

    def as_json(self) -> Json:
        report = {"resultFeedDocumentId": self.report_id} if self.report_id else {}
        return {"feedId": self.id, "feedType": FEED_TYPE, "processingStatus": self.status, **report}

    def listed(self) -> Json:
        return self.as_json() | {"createdTime": stamp(self.created_at)}


class Feeds:
    def __init__(
        self, book: Book, base_url: str, notifications: Notifications, faults: Faults
    ) -> None:
        self.processing_time = timedelta()
        self.made: dict[str, Feed] = {}
        self._book = book
        self._base_url = base_url
        self._notifications = notifications
        self._faults = faults
        self._documents: dict[str, _Document] = {}

    def routes(self) -> list[Route]:
        feeds, documents = "/feeds/2021-06-30/feeds", "/feeds/2021-06-30/documents"
        return [
            Route("createFeedDocument", "POST", documents, self._new_document, 0.5, 15, "seller"),
            Route(
                "getFeedDocument",
                "GET",
                f"{documents}/{{}}",
                self._get_document,
                0.0222,
                10,
                "seller",
            ),
            Route("createFeed", "POST", feeds, self._create, 0.0083, 15, "seller"),
            Route("getFeeds", "GET", feeds, self._list, 0.0222, 10, "seller"),
            Route("getFeed", "GET", f"{feeds}/{{}}", self._get, 2, 15, "seller"),
            Route("cancelFeed", "DELETE", f"{feeds}/{{}}", self._cancel, 2, 15, "seller"),
        ]

    def handle_document(self, request: Request) -> Reply | None:
        if not request.path.startswith(DOCUMENTS):
            return None
        document = self._documents.get(request.path.removeprefix(DOCUMENTS))
        if not document or "x-amz-access-token" in request.headers:
            return Reply(403, b"<Error><Code>AccessDenied</Code></Error>")
        if request.method == "GET":
            return Reply(200, document.content or b"")
        if request.headers.get("content-type") != document.content_type:
            return Reply(403, b"<Error><Code>SignatureDoesNotMatch</Code></Error>")
        if self._faults.strikes("upload_fails"):
            return Reply(500, b"<Error><Code>InternalError</Code></Error>")
        document.content = request.body
        return Reply(200, b"")

    def catch_up(self) -> None:
        for feed in list(self.made.values()):
            if feed.status == "IN_QUEUE" and now() >= feed.created_at + self.processing_time:
                self._process(feed)

    def _process(self, feed: Feed) -> None:
        if self._faults.strikes("feed_cancelled"):
            feed.status = "CANCELLED"
        elif self._faults.strikes("feed_fatal"):
            feed.status = "FATAL"
        else:
            report = cancelling.process(self._book, self._faults, feed.partner, feed.content)
            if self._faults.strikes("report_garbled"):
                report = report[: len(report) // 2]
            feed.report_id = self._store(_Document(feed.partner, "", gzip.compress(report)))
            feed.status = "DONE"
        owner = {"sellerId": feed.partner, "accountId": f"amzn1.merchant.o.{feed.partner}"}
        payload = {"feedProcessingFinishedNotification": owner | feed.as_json()}
        self._notifications.publish(feed.partner, "FEED_PROCESSING_FINISHED", payload, now())

    def _store(self, document: _Document) -> str:
        name = f"amzn1.tortuga.4.na.{secrets.token_hex(16)}"
        self._documents[name] = document
        return name

    def _address(self, name: str) -> Json:
        return {"feedDocumentId": name, "url": f"{self._base_url}{DOCUMENTS}{name}"}

    def _new_document(self, request: Request) -> Reply:
        if not (content_type := request.json().get("contentType")):
            raise invalid("contentType is required.")
        return Reply(201, self._address(self._store(_Document(request.partner, content_type))))

    def _get_document(self, request: Request) -> Reply:
        document = self._documents.get(request.parts[0])
        if not document or document.partner != request.partner:
            raise not_found("The document does not exist.")
        return Reply(200, self._address(request.parts[0]) | {"compressionAlgorithm": "GZIP"})

    def _create(self, request: Request) -> Reply:
        body = request.json()
        document = self._documents.get(body.get("inputFeedDocumentId", ""))
        if not document or document.partner != request.partner or document.content is None:
            raise invalid("The feed's document was not uploaded.")
        if body.get("feedType") != FEED_TYPE or not all(body.get("marketplaceIds") or [""]):
            raise invalid("The feed type or the marketplaces are not valid.")
        feed = Feed(str(50_001 + len(self.made)), request.partner, document.content, now())
        self.made[feed.id] = feed
        self._book.ledger.append(
            {"operation": "createFeed", "feed": feed.id, "document": feed.content.decode()}
        )
        return Reply(202, {"feedId": feed.id})

    def _requested_feed(self, request: Request) -> Feed:
        feed = self.made.get(request.parts[0])
        if not feed or feed.partner != request.partner:
            raise not_found("The feed does not exist.")
        return feed

    def _get(self, request: Request) -> Reply:
        return Reply(200, self._requested_feed(request).listed())

    def _cancel(self, request: Request) -> Reply:
        feed = self._requested_feed(request)
        if feed.status != "IN_QUEUE":
            raise invalid("Only a feed that is in the queue can be cancelled.")
        feed.status = "CANCELLED"
        self._book.ledger.append({"operation": "cancelFeed", "feed": feed.id})
        return Reply(200, b"")

    def _list(self, request: Request) -> Reply:
        if "feedTypes" not in request.query:
            raise invalid("feedTypes is required.")
        since = parse_time(request.query.get("createdSince", "2000-01-01"))
        feeds = [
            feed.listed()
            for feed in self.made.values()
            if feed.partner == request.partner and feed.created_at >= since
        ]
        return Reply(200, {"feeds": feeds if FEED_TYPE in request.query["feedTypes"] else []})
