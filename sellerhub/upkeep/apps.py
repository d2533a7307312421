from datetime import timedelta

from django.apps import AppConfig
from django.conf import settings
from django.utils.module_loading import autodiscover_modules


class UpkeepConfig(AppConfig):
    name = "sellerhub.upkeep"

    def ready(self) -> None:
        from django_q.signals import pre_execute

        from sellerhub.accounts.limits import call_failed
        from sellerhub.alerts import kinds
        from sellerhub.console import lifeline
        from sellerhub.console.registry import CHECKUPS
        from sellerhub.jobs import clock
        from sellerhub.jobs.models import JobState
        from sellerhub.jobs.registry import Job, register
        from sellerhub.upkeep import monitor, pruning, resuming, rules
        from sellerhub.upkeep.models import count_error

        autodiscover_modules("retention", "metrics", "restoring")
        rules.periods()  # a bad setting stops the start, as any other does
        call_failed.connect(count_error)
        pre_execute.connect(lifeline.pulse)  # a cluster can look alive and run nothing
        CHECKUPS.append(pruning.checkup)
        kinds.register(resuming.KIND, "Sending is paused after a restore", urgent=True)
        clock.register(JobState, "holds_up_until", ahead=resuming.PROCESSING_TIME)
        minute = timedelta(minutes=1)
        register(
            Job(
                name=resuming.JOB,
                label="Watch for paused sending",
                run=resuming.watch,
                every=5 * minute,
                order=910,
            )
        )
        register(
            Job(
                name="retention",
                label="Delete old data",
                run=pruning.job,
                every=60 * minute,
                order=995,
            )
        )
        if settings.HEARTBEAT_URL:
            kinds.register(monitor.KIND, "The outside monitor cannot be reached")
            register(monitor.JOB)
