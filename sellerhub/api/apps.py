from django.apps import AppConfig


class ApiConfig(AppConfig):
    name = "sellerhub.api"
    verbose_name = "API"
