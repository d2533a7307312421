"""Why a line blocks its PO, as the Workbench says it.

management/released_wording.py has the `acknowledge` command's words.
"""

from vendor_orders.stock.ledger import Doubt

UNMATCHED = "No product matches: name its SKU, or type an answer."
STOCK_UNKNOWN = "Its stock is unknown: enter its stock level, or type an answer."
NO_SIZE = "Amazon gives no quantity in units, or in cases of a known size: type an answer."
LOOKS_SHORT = {
    doubt: f"It looks short, but {doubt}: update its stock level, or type an answer."
    for doubt in Doubt
} | {Doubt.BEING_FREED: f"It looks short, but {Doubt.BEING_FREED}: wait, or type an answer."}
MAY_HAVE_LEFT = "It looks short, but promised units may have left: say under Amendments if so."
MANUAL_EXCEEDS_FREE = "More is set by hand than is free: lower a line, or correct the stock level."
MANUAL_WRONG_TOTAL = "What is set by hand does not add up to what is ordered: type it again."
MANUAL_OUTDATED = "Amazon changed this line after it was set by hand: check it, and set it again."
PRICE_MISMATCH = "The cost is not the agreed price: accept it, or reject the line."
