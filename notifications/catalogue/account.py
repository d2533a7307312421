"""Notifications about the account, its money, and the app."""

from notifications.catalogue.kinds import EXPRESSION, FULFILMENT_ROLE, NOBODY, Kind, at
from notifications.catalogue.phrases import labelled, price, sentence, where, word
from sellerhub.lenient_json import Node
from sellerhub.ui import words


def _status(content: Node) -> str:
    before = labelled("; it was", word(content["previousAccountStatus"]))
    return f"The account{where(content)} is {word(content['currentAccountStatus'])}{before}."


def _transaction(content: Node) -> str:
    related = at(content, "RelatedIdentifiers.RelatedIdentifierValue").key()
    name = word(at(content, "RelatedIdentifiers.RelatedIdentifierName")).removesuffix(" id")
    about = f" for {f'{name} {related}'.strip()}" if related else ""
    start = f"A transaction{about}{where(content)}"
    return sentence(start, word(content["TransactionType"]), price(content["TotalAmount"]))


def _expiry(content: Node) -> str:
    at_time = content["clientSecretExpiryTime"].time()
    when = f"on {words.day(at_time, year=True)}" if at_time else "soon"
    return f"The app's client secret expires {when}."


KINDS = [
    Kind(
        name="ACCOUNT_STATUS_CHANGED",
        label="Account status",
        role="Selling Partner Insights",
        versions=("2021-01-01",),
        directives=(EXPRESSION,),
        recommended="An alert when the account is at risk",
        wrapper="accountStatusChangeNotification",
        subject=("currentAccountStatus",),
        summary=_status,
    ),
    Kind(
        name="TRANSACTION_UPDATE",
        label="Transaction",
        wrapper="TransactionUpdateNotification",
        subject=("RelatedIdentifiers.RelatedIdentifierValue", "TransactionType"),
        summary=_transaction,
    ),
    # Amazon has published no payload for these three.
    *(
        Kind(name=f"TAX_INVOICE_{name}", label=f"Tax invoice {label}", role=FULFILMENT_ROLE)
        for name, label in (
            ("EXPORT_STATUS_CHANGE", "export (BR, MX)"),
            ("ISSUANCE_STATUS", "issuance (BR, MX)"),
            ("ISSUANCE_ELIGIBILITY_STATUS_CHANGE", "eligibility (BR, MX)"),
        )
    ),
    Kind(
        name="APPLICATION_OAUTH_CLIENT_SECRET_EXPIRY",
        label="Client secret expires",
        who=NOBODY,
        wrapper="applicationOAuthClientSecretExpiry",
        subject=("clientId",),
        summary=_expiry,
    ),
    Kind(
        name="APPLICATION_OAUTH_CLIENT_NEW_SECRET",
        label="New client secret",
        who=NOBODY,
        wrapper="applicationOAuthClientNewSecret",
        subject=("clientId",),
        summary=lambda _content: "The app has a new client secret.",
    ),
]
