"""The template backend: Django's, except that a page's data is freed as soon as it is rendered.

Django's context refers to itself, so only the garbage collector would free it. That seldom runs in
full, and meanwhile each large page would add its hundreds of megabytes to those of the last.
"""

from typing import Any

from django.http import HttpRequest
from django.template.backends import django
from django.template.context import make_context
from django.utils.safestring import SafeString


class Template(django.Template):
    def render(self, context: Any = None, request: HttpRequest | None = None) -> SafeString:
        whole = make_context(context, request)
        text: SafeString = self.template.render(whole)
        whole.dicts.clear()
        return text


class Backend(django.DjangoTemplates):
    def get_template(self, template_name: str) -> Template:
        return Template(super().get_template(template_name).template, self)
