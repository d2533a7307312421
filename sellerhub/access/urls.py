from django.urls import path

from sellerhub.access.views import audit_log, people, second_factor, sign_in
from sellerhub.staff.roles import administrators_only

urlpatterns = [
    path("sign-in/", sign_in.SignIn.as_view(), name="sign-in"),
    path("sign-in/code/", sign_in.code, name="sign-in-code"),
    path("admin/login/", sign_in.to_sign_in),
    path("welcome/<str:token>/", sign_in.welcome, name="welcome"),
    path("profile/second-factor/", second_factor.page, name="second-factor"),
    path("people/", people.people, name="people"),
    path("people/new/", people.new_person, name="new-person"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/reset/", people.reset, name="reset-person"),
    path("people/<int:pk>/unlock/", people.unlock, name="unlock-person"),
    path("audit/", administrators_only(audit_log.AuditLog.as_view()), name="audit"),
]
