"""A draft invoice, and a series of numbers."""

from vendor_invoices.models import Invoice, InvoiceLine, Series, UsedNumber


def fill(customer, amazon):
    account, order, prefix = customer.vendor, customer.order, customer.name.upper()
    Series.objects.create(account=account, prefix=prefix, next_serial=2)
    UsedNumber.objects.create(account=account, key=f"{prefix}1")
    invoice = Invoice.objects.create(account=account, shipment=customer.shipment)
    line = order.lines.get(key="2")
    InvoiceLine.objects.create(
        invoice=invoice, line=line, position=1, po_number=order.number, eaches=12
    )
