from django.apps import AppConfig


class SellerOrdersConfig(AppConfig):
    name = "seller_orders"
    verbose_name = "Seller orders"

    def ready(self) -> None:
        from notifications import applying
        from seller_orders import exports, observing, performance, sources, views
        from seller_orders.models import CancelRequest
        from sellerhub.console.registry import NAVIGATION, PANELS, SEARCHES, NavItem, Panel
        from sellerhub.ui.exports import register as register_export

        applying.register(sources.handle, *sources.TYPES)
        performance.register()
        register_export(exports.ORDERS)
        register_export(exports.CANCEL_REQUESTS)
        SEARCHES.append(views.search)
        NAVIGATION.append(
            NavItem(
                label="Cancels",
                url_name="cancels",
                icon="cancels",
                order=10,
                account_kind="seller",
                count=lambda: CancelRequest.objects.open().count(),
                urgent=True,
            )
        )
        NAVIGATION.append(
            NavItem(
                label="Orders", url_name="orders", icon="orders", order=20, account_kind="seller"
            )
        )
        PANELS.append(
            Panel(
                template="seller_orders/today.html",
                rows=lambda: CancelRequest.objects.open().for_display(),
                order=10,
                alert_kinds=[observing.ALERT_KIND],
            )
        )
