from django.apps import AppConfig


class VendorOrdersConfig(AppConfig):
    name = "vendor_orders"
    verbose_name = "Vendor orders"

    def ready(self) -> None:
        from vendor_orders.register import register

        register()
