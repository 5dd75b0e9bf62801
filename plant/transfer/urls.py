from django.urls import path

from .pages import views

urlpatterns = [
    path("", views.import_list, name="imports"),
    path("<int:pk>/", views.import_page, name="import"),
    path("<int:pk>/undo/", views.undo, name="import-undo"),
]
