from django.apps import AppConfig


class SellerOrdersConfig(AppConfig):
    name = "seller_orders"
    verbose_name = "Seller orders"

    def ready(self) -> None:
        from seller_orders.register import register

        register()
