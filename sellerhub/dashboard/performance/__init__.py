"""The Performance page. Apps add their charts to `charts.PROVIDERS`."""

from sellerhub.console.registry import NAVIGATION, NavItem


def register() -> None:
    NAVIGATION.append(
        NavItem(label="Performance", url_name="performance", icon="performance", order=60)
    )
