"""The two tables of a remittance file: the rows of its payments, and their totals."""

from sellerhub.sheets.kinds import FileKind, Role

_PAYMENT = ["Payment number", "Payment id", "Remittance number"]

REMITTANCE = FileKind(
    "remittance",
    {
        "invoice": Role("Invoice number", ["Invoice number", "Invoice"], required=True),
        "paid": Role("Amount paid", ["Net amount paid", "Amount paid"], required=True),
        "payment": Role("Payment number", _PAYMENT),
        "date": Role("Invoice date", ["Invoice date"]),
        "description": Role(
            "Description", ["Description", "Invoice description", "Transaction description"]
        ),
        "currency": Role("Currency", ["Invoice currency", "Currency"]),
        "discount": Role("Discount taken", ["Terms discount taken", "Discount taken"]),
        "withheld": Role("Tax withheld", ["Withholding amount"]),
        "remaining": Role("Amount remaining", ["Remaining amount", "Amount remaining"]),
    },
    most_rows=50_000,
    header_within=2_000,  # the table of totals comes first, with a row for each payment
)

# The emailed advice has the same headings, as labels down its first column.
TOTALS = FileKind(
    "",
    {
        "payment": Role("Payment number", _PAYMENT, required=True),
        "total": Role(
            "Payment amount",
            ["Amount in invoice currency", "Payment amount", "Amount in payment currency"],
            required=True,
        ),
        "date": Role("Payment date", ["Payment date"]),
        "currency": Role("Currency", ["Invoice currency", "Payment currency", "Currency"]),
        "status": Role("Status", ["Payment status"]),
    },
)
