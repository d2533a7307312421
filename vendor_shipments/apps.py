from django.apps import AppConfig


class VendorShipmentsConfig(AppConfig):
    name = "vendor_shipments"
    verbose_name = "Vendor shipments"

    def ready(self) -> None:
        from vendor_shipments.register import register

        register()
