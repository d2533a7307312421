"""The link that creates the first user."""

from sellerhub.staff.invitations import invite

__all__ = ["invite"]
