from django.apps import AppConfig


class AccessConfig(AppConfig):
    name = "sellerhub.access"

    def ready(self) -> None:
        from sellerhub.access import trail
        from sellerhub.access.views import audit_log
        from sellerhub.ui import exports

        trail.connect()
        exports.register(audit_log.EXPORT)
