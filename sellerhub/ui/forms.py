from django.forms.renderers import TemplatesSetting


class Renderer(TemplatesSetting):
    """`{{ form }}` gives every form the same look."""

    form_template_name = "ui/form.html"
