"""Views that get around the limit, each in another way, and one that does not."""

import io

from django.db import connection
from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path

from seller_orders.models import Order
from sellerhub.staff.models import User
from sellerhub.ui.exports import EXPORTS


def count(request):
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT COUNT(*) FROM {Order._meta.db_table}")
        return HttpResponse(str(cursor.fetchone()))


def join(request):
    return HttpResponse(str(list(User.objects.order_by("pk").values_list("accounts__name"))))


def record(request, pk):
    get_object_or_404(Order._base_manager, pk=pk)
    return HttpResponse()


def write(request):
    Order._base_manager.filter(pk=request.POST.get("ids")).update(amazon_status="Gone")
    return HttpResponse()


def workbook(request):
    EXPORTS["orders"].write(out := io.BytesIO(), "xlsx", Order._base_manager.order_by("pk"))
    return HttpResponse(out.getvalue())


def stream(request):
    def names():
        yield from Order.objects.order_by("pk").values_list("order_id", flat=True)

    return StreamingHttpResponse(names())


urlpatterns = [
    path("count/", count),
    path("join/", join),
    path("record/<int:pk>/", record),
    path("write/", write),
    path("workbook/", workbook),
    path("stream/", stream),
]
