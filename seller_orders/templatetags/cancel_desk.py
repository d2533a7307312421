"""What the cancel desk has to say on pages that are not its own."""

from django import template

from seller_orders import silence

register = template.Library()


@register.simple_tag
def cancel_delay() -> str:
    return silence.delay()
