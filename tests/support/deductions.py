"""Old POs that were received short, and working on their deductions as a person does."""

import io
from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from tests.support import po_exports, remittances
from tests.support.commands import export, run
from tests.support.pages import fields_of
from vendor_invoices.models import Deduction


def old(po="PO000001", product=1, amount=10, *, days=60, **values):
    """A row of a PO export: accepted whole, with a window that ended so many days ago."""
    dates = {"ordered": -days - 10, "start": -days - 5, "end": -days}
    dated = {name: po_exports.day(offset) for name, offset in dates.items()}
    return po_exports.confirmed(po, product, amount, **dated | values)


def shortages(*keys):
    keys = keys or ("po_number", "short_eaches", "value")
    return [tuple(one[key] for key in keys) for one in export("shortages")]


def listed(*keys):
    return [tuple(one[key] for key in keys) for one in export("deductions")]


def remit(account, number, *rows, days_ago=0, **details):
    """Import a payment. Each row is a reference, an amount, and perhaps a description."""
    on = timezone.localdate() - timedelta(days=days_ago)
    dated = [(reference, amount, on, *rest) for reference, amount, *rest in rows]
    remittances.pay(account, number, *dated, on=on, **details)
    run("sync", "deductions")


def url(**filters):
    run("sync", "deductions")
    return Deduction.objects.get(**filters).get_absolute_url()


def save(client, page_url, *, opened=None, **typed):
    fields = fields_of(opened or client.get(page_url)) | typed | {"action": "dispute"}
    return client.post(page_url, fields, follow=True)


def upload(client, page_url, content, name="signed.png"):
    file = SimpleUploadedFile(name, content)
    return client.post(page_url, {"action": "proof", "file": file}, follow=True)


def picture(file_format="PNG", size=(60, 80), mode="RGB", **options):
    from PIL import Image

    file = io.BytesIO()
    Image.new(mode, size, "white").save(file, file_format, **options)
    return file.getvalue()
