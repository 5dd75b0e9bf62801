from django.contrib.auth.views import LogoutView
from django.urls import path

from . import language, password_reset, views

urlpatterns = [
    path("login/", views.sign_in, name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("language/", language.choose_language, name="language"),
    path("password/", views.change_password, name="change-password"),
    path("reset/", password_reset.ask_for_link, name="password-reset"),
    path("reset/<slug:uidb64>/<slug:token>/", password_reset.NewPassword.as_view(), name="new-password"),
    path("tokens/", views.token_list, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="token-revoke"),
]
