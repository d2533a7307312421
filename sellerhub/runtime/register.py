"""All that this app adds to SellerHub's shared machinery and pages."""

from django.db.backends.signals import connection_created
from django_q.models import OrmQ, Schedule
from django_q.signals import pre_execute

from sellerhub import db
from sellerhub.accounts.models import RateBucket
from sellerhub.jobs.models import JobState
from sellerhub.runtime import supervisor_link
from sellerhub.ui import changes


def register() -> None:
    connection_created.connect(db.tune)
    connection_created.connect(changes.watch)
    # The runner itself announces that a job has begun to fail, or works again.
    changes.ignore(JobState, OrmQ, RateBucket, Schedule)
    # Each task that starts tells the supervisor that the worker is not stuck.
    pre_execute.connect(supervisor_link.pulse)
