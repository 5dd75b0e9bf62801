from django.urls import path

from . import views

urlpatterns = [
    path("new/", views.add_part, name="part-add"),
    path("<int:pk>/edit/", views.edit_part, name="part-edit"),
    path("<int:pk>/fits/", views.fit_part, name="part-fit"),
    path("<int:pk>/stock/", views.move_stock, name="part-move"),
    path("used/<int:pk>/", views.parts_of_event, name="event-parts"),
]
