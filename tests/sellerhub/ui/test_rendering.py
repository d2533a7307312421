import weakref

from django.template.loader import render_to_string


class Rows:
    pass


def test_a_pages_data_is_freed_without_the_garbage_collector(staff):
    request, rows = staff.get("/").wsgi_request, Rows()
    kept = weakref.ref(rows)
    render_to_string("vendor_shipments/notices/review.html", {"unused": rows}, request)
    del rows
    assert kept() is None
