"""The one owner of "what have we acknowledged, and shipped?". Stock and pages all ask here.

`answers` reads our stored answers, `acknowledged` works out what applies to one line, and `sql`
has the few figures that the database must work out for thousands of lines at once.

`departures` and `marks` record what leaves, `shipped` weighs that against Amazon's figures, and
`to_ship` gives what is left of each line.

Three kinds of quantity appear in the code:

- an *amount* is in the PO line's own unit, which may be cases;
- *eaches* is Amazon's word for the single items that it orders. Pages call them units;
- *units* are those of our own SKU. They differ from eaches only for a multipack.
"""
