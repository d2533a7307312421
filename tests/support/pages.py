import html
import re
from html.parser import HTMLParser

from django.db import connection
from django.test.utils import CaptureQueriesContext

_FIELD_TAG = re.compile(r"""<(?:input|select|option)\b(?:[^>"]|"[^"]*")*>""")


def text_of(response):
    """What a person reads on the page."""
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def queries(function):
    with CaptureQueriesContext(connection) as captured:
        function()
    return len(captured)


class _Fields(HTMLParser):
    def __init__(self):
        super().__init__()
        self.fields = {}
        self.select = None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "select":
            self.select = attrs["name"]
            self.fields[self.select] = ""
        elif tag == "option" and "selected" in attrs:
            self.fields[self.select] = attrs["value"]
        elif tag == "input" and "name" in attrs and attrs.get("type") != "checkbox":
            self.fields[attrs["name"]] = attrs.get("value", "")


def fields_of(response):
    """What a browser would post from the page."""
    parser = _Fields()
    parser.feed("".join(_FIELD_TAG.findall(response.text)))  # parsing a whole page is slow
    return parser.fields
