"""All that this app adds to SellerHub's shared machinery and pages."""

from django.db.backends.signals import connection_created
from django_q.signals import pre_execute

from sellerhub import db
from sellerhub.runtime import supervisor_link


def register() -> None:
    connection_created.connect(db.tune)
    # Each task that starts tells the supervisor that the worker is not stuck.
    pre_execute.connect(supervisor_link.pulse)
