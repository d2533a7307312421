"""The one owner of "what have we acknowledged?". Stock, acknowledgements and pages all ask here.

`answers` reads our stored answers, `acknowledged` works out what applies to one line, and `sql`
has the few figures that the database must work out for thousands of lines at once.

Three kinds of quantity appear in the code:

- an *amount* is in the PO line's own unit, which may be cases;
- *eaches* is Amazon's word for the single items that it orders. Pages call them units;
- *units* are those of our own SKU. They differ from eaches only for a multipack.
"""
