import functools

from django.apps import AppConfig


class ConsoleConfig(AppConfig):
    name = "sellerhub.console"

    def ready(self) -> None:
        from sellerhub.console import performance, today
        from sellerhub.console.registry import NAVIGATION, PANELS, NavItem, Panel
        from sellerhub.outbox import trouble

        performance.register()
        NAVIGATION.append(NavItem(label="Alerts", url_name="alerts", icon="alerts", order=75))
        NAVIGATION.append(NavItem(label="Today", url_name="today", icon="today", order=0))
        NAVIGATION.append(
            NavItem(label="Connections", url_name="connections", icon="connections", order=90)
        )
        PANELS.append(
            Panel(
                template="console/today_sends.html",
                rows=lambda: today.alerts_of(trouble.KIND),
                order=20,
                alert_kinds=[trouble.KIND],
            )
        )
        for template, urgent, order in (("urgent", True, 15), ("alerts", False, 90)):
            rows = functools.partial(today.other_alerts, urgent=urgent)
            PANELS.append(Panel(template=f"console/today_{template}.html", rows=rows, order=order))
