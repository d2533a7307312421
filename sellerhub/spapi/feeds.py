"""The Feeds API: upload a document, create a feed from it, and download its report."""

import time
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sellerhub import http
from sellerhub.http import Reply
from sellerhub.lenient_json import Node
from sellerhub.spapi import errors, paging, transport
from sellerhub.spapi.client import Client, Operation, timestamp

_FEEDS = "/feeds/2021-06-30"
CREATE_DOCUMENT = Operation("createFeedDocument", "POST", f"{_FEEDS}/documents", 0.5, 15)
CREATE_FEED = Operation("createFeed", "POST", f"{_FEEDS}/feeds", 0.0083, 15)
GET_FEED = Operation("getFeed", "GET", f"{_FEEDS}/feeds/{{}}", 2, 15)
CANCEL_FEED = Operation("cancelFeed", "DELETE", GET_FEED.path, 2, 15)
LIST_FEEDS = Operation("getFeeds", "GET", f"{_FEEDS}/feeds", 0.0222, 10)
GET_DOCUMENT = Operation("getFeedDocument", "GET", f"{_FEEDS}/documents/{{}}", 0.0222, 10)

CONTENT_TYPE = "text/xml; charset=UTF-8"
FINISHED = ("DONE", "CANCELLED", "FATAL")
# Shorter than the usual deadline, because three calls in a row must fit in a task's time-out.
UPLOAD_SECONDS = 15.0


class NotUploaded(errors.Unreachable):
    """The upload failed. It is safe to repeat: a document has no effect until a feed uses it."""

    cause = "The feed's document could not be uploaded"
    remedy = "nothing was sent, and it will be tried again"


@dataclass(frozen=True)
class Feed:
    id: str
    status: str
    created_at: datetime | None
    report_id: str


def upload(client: Client, content: bytes) -> str:
    """Upload a feed document, and return its id."""
    quick_client = replace(client, deadline=min(client.deadline, UPLOAD_SECONDS))
    try:
        document = quick_client.call(CREATE_DOCUMENT, body={"contentType": CONTENT_TYPE}).body
        if not document["feedDocumentId"].text():
            raise errors.BadReply("it names no document")
        _transfer(
            quick_client, "PUT", document, data=content, headers={"Content-Type": CONTENT_TYPE}
        )
    except errors.SpApiError as error:
        if errors.stops_every_call(error):
            raise
        raise NotUploaded(error.detail, status=error.status, request_id=error.request_id) from None
    return document["feedDocumentId"].text()


def create(
    client: Client, feed_type: str, document_id: str, marketplace_ids: Sequence[str]
) -> tuple[str, Reply]:
    body = {
        "feedType": feed_type,
        "marketplaceIds": list(marketplace_ids),
        "inputFeedDocumentId": document_id,
    }
    reply = client.call(CREATE_FEED, body=body)
    if not (feed_id := reply.body["feedId"].key()):
        raise errors.BadReply("it names no feed", status=reply.status, request_id=reply.request_id)
    return feed_id, reply


def get(client: Client, feed_id: str) -> Feed:
    return _feed(client.call(GET_FEED, feed_id).body)


def created_since(client: Client, feed_type: str, since: datetime) -> Iterator[Feed]:
    first = {
        "feedTypes": feed_type,
        "createdSince": timestamp(since),
        "pageSize": str(paging.PAGE_SIZE),
    }

    def fetch(token: str) -> paging.Page:
        reply = client.call(LIST_FEEDS, query={"nextToken": token} if token else first)
        if not isinstance(reply.body["feeds"].value, list):
            raise errors.BadReply("it has no list of feeds", request_id=reply.request_id)
        return list(reply.body["feeds"]), reply.body["nextToken"].text()

    return (_feed(node) for page in paging.pages(fetch) for node in page)


def download(client: Client, document_id: str) -> bytes:
    content = _transfer(client, "GET", client.call(GET_DOCUMENT, document_id).body).content
    # Detect gzip by the first bytes, because the HTTP client may already have decompressed it.
    if not content.startswith(b"\x1f\x8b"):
        return content
    unpacker = zlib.decompressobj(wbits=31)
    try:
        unpacked = unpacker.decompress(content, http.LARGEST_REPLY)
    except zlib.error:
        raise errors.BadReply("its compression is damaged") from None
    if not unpacker.eof:
        raise errors.BadReply("it is cut short, or too large")
    return unpacked


def _transfer(client: Client, method: str, document: Node, **options: Any) -> Reply:
    """Upload or download a document. Its URL is pre-signed, so no access token is sent."""
    until = time.monotonic() + client.deadline
    try:
        reply = transport.exchange(method, document["url"].text(), until=until, **options)
    except errors.Unreachable as error:
        # Not Unreachable, which stops every call: the API may work while the documents' host is
        # down.
        raise errors.NoReply(f"the document's host: {error.detail}") from None
    if reply.status != 200:
        raise errors.BadReply(f"the document's host answered {reply.status}", status=reply.status)
    return reply


def _feed(node: Node) -> Feed:
    return Feed(
        id=node["feedId"].key(),
        status=node["processingStatus"].key().upper(),
        created_at=node["createdTime"].time(),
        report_id=node["resultFeedDocumentId"].text(),
    )
