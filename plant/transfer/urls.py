from django.urls import path

from .pages import file_templates, views

urlpatterns = [
    path("", file_templates.import_list_or_template, name="imports"),
    path("<int:pk>/", views.import_page, name="import"),
    path("<int:pk>/undo/", views.undo, name="import-undo"),
]
