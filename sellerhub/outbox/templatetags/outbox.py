"""Template tags for showing submissions."""

from django import template

from sellerhub.outbox import explanations, resending

register = template.Library()
register.simple_tag(explanations.explain)


@register.simple_tag
def count_in_doubt() -> int:
    return resending.in_doubt().count()
