"""The models of Kibo's tenants, entities and events."""

from kibo.models.entities import Entity, Event
from kibo.models.tenants import Receipt, Tenant

__all__ = ["Entity", "Event", "Receipt", "Tenant"]
