"""The form renderer."""

from django.forms.renderers import TemplatesSetting


class Renderer(TemplatesSetting):
    """Renders every `{{ form }}` with the same template."""

    form_template_name = "ui/form.html"
