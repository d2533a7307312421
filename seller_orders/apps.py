from django.apps import AppConfig


class SellerOrdersConfig(AppConfig):
    name = "seller_orders"
    verbose_name = "Seller orders"

    def ready(self) -> None:
        from notifications.assigning import unassigned
        from seller_orders import performance, unassigning, wiring

        wiring.register()
        performance.register()
        unassigned.connect(unassigning.delete_orders)
