from django.urls import path

from . import changes
from .users import views

urlpatterns = [
    path("accounts/first-admin/<slug:token>/", views.create_first_admin, name="first-admin"),
    path("accounts/users/", views.user_list, name="users"),
    path("accounts/users/new/", views.edit_user, name="user-add"),
    path("accounts/users/<int:pk>/", views.edit_user, name="user-edit"),
    path("accounts/users/<int:pk>/changes/", views.user_changes, name="user-changes"),
    path("changes/", changes.all_changes, name="changes"),
]
