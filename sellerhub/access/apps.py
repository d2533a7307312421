from datetime import timedelta

from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "sellerhub.access"

    def ready(self) -> None:
        from django.contrib.sessions.backends.db import SessionStore

        from sellerhub.access import trail
        from sellerhub.access.views import audit_log
        from sellerhub.jobs.registry import Job, register
        from sellerhub.ui import exports

        trail.connect()
        exports.register(audit_log.EXPORT)
        register(
            Job(
                name="sessions",
                label="Forget ended sessions",
                run=lambda _run: SessionStore.clear_expired(),
                every=timedelta(hours=6),
                order=950,
            )
        )
