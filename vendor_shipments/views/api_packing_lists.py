"""The API's import of a packing list."""

from django.http import HttpRequest
from ninja import Query, Router
from pydantic import BaseModel, Field

from sellerhub.accounts.models import Account
from sellerhub.api import uploads
from sellerhub.api.errors import ApiError
from sellerhub.api.models import Scope
from sellerhub.api.operations import Needs, Submitted, replies
from sellerhub.api.schemas import QueryFlag, Text
from sellerhub.imports import layouts
from sellerhub.sheets.kinds import Choices
from vendor_shipments.packing_lists import importing, unattended
from vendor_shipments.packing_lists.columns import KIND
from vendor_shipments.packing_lists.importing import Outcome, Planned
from vendor_shipments.packing_lists.unattended import Result

router = Router(auth=Needs(Scope.SHIP), tags=["Writes"])


class PackingListOptions(BaseModel):
    account: Text = Field("", description="Needed only if the token sees several vendor accounts.")
    send: QueryFlag = Field(False, description="Queue each notice that passes Amazon's rules.")
    replace: QueryFlag = Field(False, description="Correct shipments whose notice was sent.")
    preview: QueryFlag = Field(False, description="Say what would change, and import nothing.")


class ImportedShipment(BaseModel):
    shipment_id: str
    outcome: Outcome
    errors: list[str] = Field(description="Why it is left out, or why its notice cannot be sent.")
    warnings: list[str]
    notice: Submitted | None


class ImportedPackingList(BaseModel):
    account: str
    imported: bool = Field(description="False for a preview.")
    shipments: list[ImportedShipment]
    notes: list[str]


@router.post(
    "packing-lists",
    response=replies(ImportedPackingList),
    operation_id="import_packing_list",
    summary="Import a packing list",
    openapi_extra=uploads.described(),
)
def import_list(request: HttpRequest, options: Query[PackingListOptions]) -> ImportedPackingList:
    """Each shipment is imported or left out by itself, so read its `errors` even after a 200.

    Posting the same file again imports and sends nothing twice.
    """
    account = _vendor(options.account)
    with uploads.reading():
        table = layouts.open_table(*uploads.file_of(request), KIND, Choices()).table
        planned = importing.plan(account, table, replace=options.replace)
    results = {}
    if not options.preview:
        importing.apply(planned, user=None)
        results = unattended.results(planned, send=options.send, replace=options.replace)
    return ImportedPackingList(
        account=account.name,
        imported=not options.preview,
        shipments=[
            _reply(one, results.get(one.listed.identifier, Result(None))) for one in planned
        ],
        notes=table.notes,
    )


def _vendor(name: str) -> Account:
    vendors = Account.objects.vendors()
    found = list(vendors.filter(name=name) if name else vendors[:2])
    if not found:
        raise ApiError(404, f"account: There is no vendor account {name}".strip() + ".")
    if found[1:]:
        raise ApiError(400, "account: There are several vendor accounts: name one.")
    return found[0]


def _reply(planned: Planned, result: Result) -> ImportedShipment:
    return ImportedShipment(
        shipment_id=planned.listed.identifier,
        outcome=planned.outcome,
        errors=planned.errors + result.blockers,
        warnings=result.warnings,
        notice=Submitted.of(result.submission) if result.submission else None,
    )
