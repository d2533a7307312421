from django.apps import AppConfig


class VendorInvoicesConfig(AppConfig):
    name = "vendor_invoices"
    verbose_name = "Vendor invoices"

    def ready(self) -> None:
        from vendor_invoices.register import register

        register()
