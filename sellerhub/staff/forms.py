import zoneinfo

from django import forms
from django.contrib.auth.forms import UserCreationForm

from sellerhub.staff.models import User


class FirstUserForm(UserCreationForm):
    class Meta:
        model = User
        fields = ["username"]
        help_texts = {"username": ""}


def _zones() -> list[tuple[str, str]]:
    names = sorted(zoneinfo.available_timezones())
    return [("", "The browser's"), *((name, name.replace("_", " ")) for name in names)]


class ProfileForm(forms.ModelForm):
    time_zone = forms.ChoiceField(choices=_zones, required=False)

    class Meta:
        model = User
        fields = ["first_name", "last_name", "email", "time_zone"]
