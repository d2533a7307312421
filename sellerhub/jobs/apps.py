from django.apps import AppConfig


class JobsConfig(AppConfig):
    name = "sellerhub.jobs"

    def ready(self) -> None:
        from sellerhub.jobs.register import register

        register()
