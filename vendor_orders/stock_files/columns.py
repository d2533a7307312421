"""What the columns of stock and product files are called, best first."""

import itertools

from sellerhub.sheets.reading import Columns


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
SKU = SKU_BY_NAME + SKU_PERHAPS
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
_ABOUT = {
    "title": _names(
        "Title, Product Name, Item Name, Display Name, Description, Item Description, "
        "Product Description, Material Description, Product Title, Name, Product, Bezeichnung, "
        "Artikelbezeichnung, Artikelname, Désignation, Libellé, Descripción, Descrizione, "
        "Omschrijving, 商品名"
    ),
    "asin": _names("ASIN, Amazon ASIN, Child ASIN, ASIN1"),
    "barcode": _names(
        "Barcode, UPC, EAN, GTIN, UPC Code, EAN Code, UPC/EAN, EAN/UPC, EAN/GTIN, GTIN/EAN, EAN13, "
        "GTIN13, GTIN14, Variant Barcode, ISBN, JAN Code, External ID, Code-barres"
    ),
    "restock": _names(
        "Restock Date, Restock, Restock On, Next Delivery, Next Delivery Date, Back in Stock, "
        "Back in Stock Date, Next Receipt Date, Next Available Date, ETA, Liefertermin, "
        "Nächste Lieferung, Wieder verfügbar, Date de réassort"
    ),
    "case_size": _names(
        "Case Size, Case Pack, Units per Case, Eaches per Case, Qty per Case, Case Pack Qty, "
        "Units per Carton, VPE, PCB"
    ),
}

STOCK: Columns = {
    "sku": SKU,
    "quantity": AVAILABLE + ON_HAND,
    "warehouse": PLACES,
    "area": PLACES,
    "bin": _names("Bin, Bin Number, Bin Code, Bin Location, Bin Name, Shelf, Lagerplatz, Pallet"),
    "lot": _names("Lot, Lot Number, Lot/Serial Number, Batch, Batch Number, Serial Number, Charge"),
    "status": _names("Stock Status, Inventory Status, Disposition, Stock Type, Condition, Status"),
    "unit": _names(
        "Stock UOM, Stocking UOM, Inventory UOM, Qty UOM, Stock Unit, Stocking Unit, "
        "Inventory Unit, Primary Stock Unit, Unit, UOM, Unit of Measure, Base Unit, Base UOM, "
        "Base Unit of Measure, Primary UOM, UOM Code, UOM Name, Unit of Measure Code, "
        "Unit of Measurement, Units of Measure, Unit Name, Units, U/M, BUn, MEINS, Einheit, "
        "Mengeneinheit, Basismengeneinheit, Lagereinheit, BME, ME, Unité, Unité de mesure, UdM, "
        "Unidad, Unidad de medida, Unità, Unità di misura, Unidade, Eenheid, Enhet, Jednostka, "
        "J.m., 単位, 单位, Ед. изм."
    ),
    **_ABOUT,
    # An ERP's "cost" is what we pay, not what Amazon pays. Only a person names this column.
    "price": [],
}
PRODUCTS: Columns = {
    "sku": SKU,
    **_ABOUT,
    "pack": _names("Pack, Multipack, Units per Pack, Units per ASIN, Pack Size, Pack Qty"),
    "buffer": _names("Buffer, Safety Stock"),
    "discontinued": _names("Discontinued, Obsolete"),
    "vendor_code": _names("Vendor Code"),
    "price": _names("Agreed Price, Agreed Cost, Amazon Price, Amazon Cost"),
}
# The roles that a person may choose a column for.
LABELS = {
    "sku": "SKU",
    "quantity": "Quantity",
    "unit": "Unit",
    "warehouse": "Warehouse",
    "lot": "Lot or bin",
    "title": "Title",
    "asin": "ASIN",
    "barcode": "Barcode",
    "restock": "Restock date",
    "case_size": "Case size",
    "price": "Agreed price",
}
