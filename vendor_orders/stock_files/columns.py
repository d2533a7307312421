"""What the columns of stock and product files are called, best first."""

import itertools
import re
from collections.abc import Sequence

from sellerhub.sheets import headings
from sellerhub.sheets.kinds import FileKind, Role, Words, has_digit, has_letter
from vendor_orders.stock_files import packing_columns, quantity_column, statuses


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _with_variants(text: str) -> list[str]:
    """Each name also as in "Total Qty Available" and "Available Units"."""
    before = ["", "total", "qty", "total qty", "stock", "units", "inventory", "cases", "location"]
    after = ["", "qty", "stock", "units", "inventory", "cases", "eaches", "total", "menge"]
    forms = itertools.product(_names(text), before, after)
    return [" ".join(filter(None, (first, name, last))) for name, first, last in forms]


SKU_BY_NAME = _names(
    "SKU, Item Number, Article Number, Variant SKU, Product SKU, Item SKU, Vendor SKU, "
    "Merchant SKU, Seller SKU, Supplier SKU, SKU Code, SKU Number, SKU ID, Item Code, "
    "Product Code, Stock Code, Article Code, Part Number, Product Number, Stock Number, "
    "Material Number, Internal Reference, Default Code, Inventory ID, Artikelnummer, Artikel-Nr, "
    "Art.-Nr., Materialnummer, Artikelcode, Référence interne, Code article, Référence article, "
    "Référence produit, Code produit, UGS, Código de artículo, Código de producto, "
    "Codice articolo, Referencia interna, Kod towaru, 商品コード, 品番, 商品编码, "
    "MATNR, Artikelnr, Артикул"
)
# These also head a row's number, or an ERP's own id.
SKU_PERHAPS = _names(
    "Material, Item ID, Item, Article, Artikel, Artículo, Articolo, Référence, Referencia, Réf, "
    "Código, Codice, Part, Model Number, Style Number, Product ID, Code, No., Product, Particulars"
)
# Beside "Available Physical", "Total Available" includes what is still on order.
AVAILABLE = _names("Available, Qty Available, Available Physical") + _with_variants(
    "Available, Available to Sell, Available for Sale, Available to Promise, "
    "ATP, ATS, LABST, Доступно, "
    "Net Available, Free to Use, Free to Sell, Free, Unrestricted, "
    "Unrestricted Use, Sellable, Fulfillable, Verfügbar, Verfügbare, Verfügbarer Bestand, "
    "Frei verwendbar, Freier Bestand, Disponible, Disponibles, Quantité disponible, "
    "Qté disponible, Cantidad disponible, Disponibile, Quantità disponibile, Disponível, "
    "Beschikbaar, Vrije voorraad, Dostępne, Tillgängligt, 有効在庫, 可用库存"
)
ON_HAND = _with_variants(
    "On Hand, In Stock, QOH, SOH, Current Stock, Stock Level, Physical, Closing, Stock, Inventory, "
    "Variant Inventory, Quantity, Bestand, Lagerbestand, Menge, Anzahl, En stock, Quantité, Qté, "
    "Existencias, Cantidad, Giacenza, Quantità, Estoque, Voorraad, Aantal, Ilość, Stan, 在庫数, "
    "库存, Lagersaldo, Saldo, Huidige voorraad, Остаток, Closing Balance, Balance, "
    "Count, Units, Cases"
)
PLACES = _names(
    "Warehouse, Warehouse Name, Warehouse Code, Warehouse ID, WH, Plant, Site, Branch, Depot, "
    "Facility, DC, Lager, Werk, Standort, Entrepôt, Dépôt, Almacén, Magazzino, Magazijn, Magazyn, "
    "倉庫, 仓库, Location, Location Name, Location Code, Location ID, Inventory Location, "
    "Stock Location, Loc, Store, Storage Location, SLoc, Lagerort, Emplacement, Ubicación, "
    "Locatie, Whs, Whs Code, Plnt, WERKS, LGORT, Source Code, Subinventory, Склад"
)
_SOMETHING_ELSE = (
    "not|non|date|from|value|cost|price|online|is|low|min|max|days|weeks|reorder|parent|customer|"
    "name|description|status|type|on(?! hand)"
)
_BARCODE = re.compile(r"[0-9 -]{8,18}|\d[.,]\d+E\+\d+", re.IGNORECASE)


def is_perhaps_sku(heading: str) -> bool:
    return headings.key(heading) in map(headings.key, SKU_PERHAPS)


def _only_numbers_the_rows(heading: str, texts: Sequence[str]) -> bool:
    counts = len(texts) > 1 and list(texts) == [str(n) for n in range(1, len(texts) + 1)]
    return counts and is_perhaps_sku(heading)


def _is_one_warehouses_figure(heading: str, texts: Sequence[str]) -> bool:
    """A column "Reno warehouse" of numbers holds quantities, while "Warehouse" may hold 1000."""
    is_known = not set(headings.keys(heading)).isdisjoint(map(headings.key, PLACES))
    return not is_known and not any(map(has_letter, texts))


_SKU = Role(
    "SKU",
    [*SKU_BY_NAME, Words("sku"), *SKU_PERHAPS, Words("item|article|part|product", "code|number")],
    unless=f"{_SOMETHING_ELSE}|group|category|class|tax|hs|tariff|of|count|line|manufacturer",
    is_wrong=_only_numbers_the_rows,
    required=True,
)
_ABOUT = {
    "title": Role(
        "Title",
        [
            *_names(
                "Title, Product Name, Item Name, Display Name, Description, Item Description, "
                "Product Description, Material Description, Product Title, Name, Product, "
                "Bezeichnung, Artikelbezeichnung, Artikelname, Désignation, Libellé, Descripción, "
                "Descrizione, Omschrijving, 商品名"
            ),
            Words("item|product|article", "title|name|description"),
        ],
        unless="group|category|type|parent|seo",
    ),
    "asin": Role(
        "ASIN",
        [*_names("ASIN, Amazon ASIN, Child ASIN, ASIN1"), Words("asin")],
        unless="parent|per|quantity|title|url",
    ),
    "barcode": Role(
        "Barcode",
        [
            *_names(
                "Barcode, UPC, EAN, GTIN, UPC Code, EAN Code, UPC/EAN, EAN/UPC, EAN/GTIN, "
                "GTIN/EAN, EAN13, GTIN13, GTIN14, Variant Barcode, ISBN, JAN Code, External ID, "
                "Code-barres, Código de barras, Codice a barre, Streepjescode, Barcode Number"
            ),
            Words("barcodes?|bar code|upc|ean|gtin|strichcode"),
        ],
        unless="type|case|outer|carton|inner|box|pack|master|pallet|bin|location|shelf|lot|parent",
        fits=_BARCODE.fullmatch,
    ),
    "restock": Role(
        "Restock date",
        [
            *_names(
                "Restock Date, Restock, Restock On, Next Delivery, Next Delivery Date, "
                "Back in Stock, Back in Stock Date, Next Receipt Date, Next Available Date, ETA, "
                "Liefertermin, Nächste Lieferung, Wieder verfügbar, Date de réassort"
            ),
            Words("restock|restocking|back in stock", "date|on|eta"),
        ],
        unless="last|previous",
        fits=has_digit,
    ),
    "case_size": Role(
        "Case size",
        [
            *_names(
                "Case Size, Case Pack, Units per Case, Eaches per Case, Qty per Case, "
                "Case Pack Qty, Units per Carton, VPE, PCB"
            ),
            Words("(?:units|quantity|pcs|pieces|items) per (?:case|carton)"),
        ],
        fits=has_digit,
    ),
}

STOCK = FileKind(
    "stock",
    {
        "sku": _SKU,
        "quantity": Role(
            "Quantity",
            [
                *AVAILABLE,
                Words("available|fulfillable|sellable|unallocated"),
                *ON_HAND,
                Words("on hand|in stock|stock level|current (?:quantity|stock)"),
            ],
            unless=_SOMETHING_ELSE,
            fits=has_digit,
            is_wrong=quantity_column.is_wrong,
            required=True,
        ),
        "warehouse": Role(
            "Warehouse",
            [*PLACES, Words("warehouse|fulfill?ment cent(?:er|re)")],
            unless="condition|status|disposition|quantity|stock|sku|type|default|preferred|primary",
            is_wrong=_is_one_warehouses_figure,
        ),
        "area": Role("", PLACES),
        "bin": Role(
            "",
            _names("Bin, Bin Number, Bin Code, Bin Location, Bin Name, Shelf, Lagerplatz, Pallet"),
        ),
        "lot": Role(
            "Lot or bin",
            _names(
                "Lot, Lot Number, Lot/Serial Number, Batch, Batch Number, Serial Number, Charge"
            ),
        ),
        "unit": Role(
            "Unit",
            _names(
                "Stock UOM, Stocking UOM, Inventory UOM, Qty UOM, Stock Unit, Stocking Unit, "
                "Inventory Unit, Primary Stock Unit, Unit, UOM, Unit of Measure, Base Unit, "
                "Base UOM, Base Unit of Measure, Primary UOM, UOM Code, UOM Name, "
                "Unit of Measure Code, Unit of Measurement, Units of Measure, Unit Name, Units, "
                "U/M, BUn, MEINS, Einheit, Mengeneinheit, Basismengeneinheit, Lagereinheit, BME, "
                "ME, Unité, Unité de mesure, UdM, Unidad, Unidad de medida, Unità, "
                "Unità di misura, Unidade, Eenheid, Enhet, Jednostka, J.m., 単位, 单位, Ед. изм."
            ),
        ),
        **_ABOUT,
        # An ERP's "cost" is what we pay, not what Amazon pays. Only a person names this column.
        "price": Role("Agreed price"),
        "status": statuses.ROLE,
    },
)
PRODUCTS = FileKind(
    "products",
    {
        "sku": _SKU,
        "units_per_carton": packing_columns.PER_CARTON,
        **_ABOUT,
        "pack": Role(
            "Pack", _names("Pack, Multipack, Units per Pack, Units per ASIN, Pack Size, Pack Qty")
        ),
        "buffer": Role(
            "Buffer",
            [*_names("Buffer, Safety Stock"), Words("buffer|safety stock")],
            unless="days|weeks|percent",
            fits=has_digit,
        ),
        "discontinued": Role(
            "Discontinued", [*_names("Discontinued, Obsolete"), "Is Discontinued"]
        ),
        "vendor_code": Role(
            "Vendor code", [*_names("Vendor Code"), Words("amazon", "vendor code")]
        ),
        "price": Role(
            "Agreed price",
            [
                *_names("Agreed Price, Agreed Cost, Amazon Price, Amazon Cost"),
                Words("agreed", "price|cost"),
            ],
            unless="date|currency|old|previous|case",
            fits=has_digit,
        ),
        **packing_columns.ROLES,
    },
)
