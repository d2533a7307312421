"""All that this app adds to SellerHub's shared machinery and pages."""


def register() -> None:
    pass
