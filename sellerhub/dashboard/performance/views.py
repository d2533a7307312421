"""The Performance page's view."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from sellerhub import scope
from sellerhub.accounts.models import Account
from sellerhub.dashboard.performance import headlines
from sellerhub.dashboard.performance.areas import AREAS
from sellerhub.dashboard.performance.charts import Weeks
from sellerhub.dashboard.performance.drawing import draw

WEEKS = (12, 4, 26, 52)  # the first is the default


class FilterForm(forms.Form):
    account = forms.ModelChoiceField(
        Account.objects.at_amazon(),
        to_field_name="name",
        empty_label="All accounts",
        required=False,
    )
    weeks = forms.TypedChoiceField(
        choices=[(count, f"{count} weeks") for count in WEEKS], coerce=int, required=False
    )


@require_safe
def performance(request: HttpRequest) -> HttpResponse:
    asked = request.GET.copy()
    if (pk := scope.chosen()) and (chosen := Account.objects.at_amazon().filter(pk=pk).first()):
        asked.setdefault("account", chosen.name)
    choice, charts, compared = FilterForm(asked), [], []
    if choice.is_valid():
        weeks = Weeks(choice.cleaned_data["weeks"] or WEEKS[0], choice.cleaned_data["account"])
        areas = sorted(AREAS, key=lambda area: area.order)
        charts = [(chart, draw(chart)) for area in areas for chart in area.charts(weeks)]
        with scope.limited_to([weeks.account.pk] if weeks.account else scope.visible()):
            compared = [
                (area.title, found)
                for area in areas
                if (found := headlines.compare(area.headlines, weeks.period, weeks.period_before))
            ]
    notes = dict.fromkeys(chart.note for chart, _ in charts if chart.note)
    context = {"choice": choice, "headlines": compared, "charts": charts, "notes": notes}
    return render(request, "dashboard/performance.html", context)
