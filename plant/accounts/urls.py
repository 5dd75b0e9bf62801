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
    path("first-admin/<slug:token>/", views.create_first_admin, name="first-admin"),
    path("tokens/", views.token_list, name="tokens"),
    path("tokens/<int:pk>/revoke/", views.revoke_token, name="token-revoke"),
    path("users/", views.user_list, name="users"),
    path("users/new/", views.edit_user, name="user-add"),
    path("users/<int:pk>/", views.edit_user, name="user-edit"),
    path("users/<int:pk>/changes/", views.user_changes, name="user-changes"),
]
