"""Roles and permissions. Every role may view; changes need an operator unless a view says so."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import HttpRequest

View = TypeVar("View", bound=Callable[..., Any])
READ_ONLY_METHODS = ("GET", "HEAD", "OPTIONS")


class Role(models.TextChoices):
    """The roles, in rising order. Each includes the permissions of those before it."""

    VIEWER = "viewer", "Viewer"
    WAREHOUSE = "warehouse", "Warehouse"
    OPERATOR = "operator", "Operator"
    ADMINISTRATOR = "administrator", "Administrator"


ROLE_DESCRIPTIONS = {
    Role.VIEWER: "views and exports",
    Role.WAREHOUSE: "also scans and stops parcels, packs shipments, and marks POs as shipped",
    Role.OPERATOR: (
        "also cancels and ships orders, imports stock, acknowledges POs, sends shipment notices "
        "and invoices, and works on deductions"
    ),
    Role.ADMINISTRATOR: "also manages people, connections and alert channels, and uses the admin",
}


def require(request: HttpRequest, needed: Role) -> None:
    held = getattr(request.user, "role_in_force", None)
    if held is None or Role.values.index(held) < Role.values.index(needed):
        raise PermissionDenied(f"This takes the role {needed.label}.")


def changed_by(role: Role) -> Callable[[View], View]:
    """Mark a view as needing this role, instead of operator, for requests that change something."""

    def mark(view: View) -> View:
        view.role_to_change = role  # type: ignore[attr-defined]
        return view

    return mark


def administrators_only(view: View) -> View:
    """Restrict a view to administrators, even for GET requests."""

    @functools.wraps(view)
    def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        require(request, Role.ADMINISTRATOR)
        return view(request, *args, **kwargs)

    return cast(View, guarded)
