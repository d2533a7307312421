from django.contrib.auth.views import LogoutView
from django.urls import path

from sellerhub.staff import views
from sellerhub.staff.roles import Role, changed_by

anyone = changed_by(Role.VIEWER)

urlpatterns = [
    path("sign-out/", anyone(LogoutView.as_view()), name="sign-out"),
    path("profile/", anyone(views.profile), name="profile"),
    path("profile/password/", anyone(views.ChangePassword.as_view()), name="change-password"),
]
