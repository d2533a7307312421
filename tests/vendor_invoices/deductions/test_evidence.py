"""The evidence PDF, and uploaded proofs of delivery."""

import io

from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from tests.support import papers, po_exports, purchase_orders
from tests.support.commands import export
from tests.support.deductions import old, picture, remit, upload, url
from tests.support.pages import text_of
from vendor_invoices.deductions.editing import LARGEST_PROOF
from vendor_invoices.models import Proof


def pdf(*texts, **options):
    file = io.BytesIO()
    canvas = Canvas(file, **options)
    for text in texts:
        canvas.drawString(50, 500, text)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def evidence(client, page):
    reply = client.get(f"{page}evidence/")
    assert reply["Content-Type"] == "application/pdf"
    return papers.pages(reply.getvalue())


def test_the_evidence_holds_every_link_from_the_po_to_the_proof(billed, amazon, vendor, staff):
    amazon.shipments.receive("S1", missing=4)
    purchase_orders.sweep()
    remit(vendor, "1", ("INV-7", "207"), ("INV-7SC", "-18"), ("INV-7PC", "-1"))
    page = url(kind="shortage_claim")
    staff.post(page, {"action": "note", "note": "Between ourselves"})
    upload(staff, page, pdf("Signed at the dock", "Page two"), "pod.pdf")
    sideways = Image.Exif()
    sideways[274] = 6
    upload(staff, url(kind="price_claim"), picture("JPEG", (80, 60), exif=sideways), "dock.jpg")

    pages = evidence(staff, page)
    texts = [papers.words(one) for one in pages]
    expected = [
        ("Shipped but not received", "INV-7SC", "-18.00 USD", "10 10 6 10 4", "pod.pdf"),
        ("Purchase order", "3 cases of 12"),
        ("Acknowledgement", "Sent to Amazon", "10 accepted"),
        ("Shipment notice", "BOL-S1", "transaction id"),
        ("Packing slip", *(one["sscc"] for one in export("cartons"))),
        ("Bill of lading", "ODFL"),
        ("Amazon's receipts", "10 6 4 0"),
        ("Invoice", "207.00"),
        ("Signed at the dock",),
        ("Page two",),
        (),
    ]
    for text, parts in zip(texts, expected, strict=True):
        assert [part for part in parts if part not in text] == [], text
    assert pages[-1].get_size() == (594, 792)
    assert "Between ourselves" not in " ".join(texts)


def test_the_evidence_says_what_is_not_on_record(files, staff):
    po_exports.load(old(received=7))
    remit(files, "1", ("7VCBSINV", "-20"))
    summary, *others = map(papers.words, evidence(staff, url(kind="shortage")))
    assert "Bill of lading Not on record" in summary
    assert "No evidence" not in summary
    assert len(others) == 3
    [only] = map(papers.words, evidence(staff, url(kind="chargeback")))
    assert "Purchase order Not on record" in only


def test_a_scan_in_16_bit_grey_keeps_its_shades(files, staff):
    remit(files, "1", ("A1SC", "-9"))
    scan = io.BytesIO()
    Image.new("I;16", (50, 50), 80 * 256).save(scan, "PNG")
    upload(staff, url(), scan.getvalue())
    shown = evidence(staff, url())[-1].render(scale=0.1).to_pil()
    assert shown.getpixel((5, 5)) == (80, 80, 80)


def test_a_proof_is_checked_stored_once_and_only_ever_downloaded(files, staff):
    po_exports.load(old(received=7))
    page = url()
    for content, reason in (
        (b"<html><p>Delivered</p></html>", "is not a PDF, JPEG, PNG or WebP file"),
        (picture()[:70], "is damaged"),
        (pdf("Whole")[:200], "is damaged or needs a password"),
        (pdf("Locked", encrypt="secret"), "is damaged or needs a password"),
        (pdf(*"x" * 51), "has 51 pages. The limit is 50"),
        (picture(size=(8000, 7000), mode="1"), "more than 52 megapixels"),
        (b"%PDF-" + bytes(LARGEST_PROOF), "larger than 10 MB"),
        (b"", "empty"),
    ):
        assert reason in text_of(upload(staff, page, content))
    assert not Proof.objects.exists()

    upload(staff, page, picture(mode="RGBA"), "signed.html")
    assert "has that file already" in text_of(upload(staff, page, picture(mode="RGBA")))
    proof = Proof.objects.get()
    reply = staff.get(f"/deductions/proofs/{proof.pk}/")
    assert reply["Content-Disposition"] == 'attachment; filename="signed.png"'
    assert reply["Content-Type"] == "application/octet-stream"
    assert reply.getvalue() == picture(mode="RGBA")
    for _ in range(2):
        assert staff.post(f"{page}proofs/{proof.pk}/remove/").url == page
    assert not Proof.objects.exists()
