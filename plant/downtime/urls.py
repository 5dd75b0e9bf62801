from django.urls import path

from . import mode_views, shop_floor, views
from .mending import views as mending_views

urlpatterns = [
    path("", views.event_list, name="events"),
    path("new/", views.log, name="event-add"),
    path("ready/", shop_floor.ready, name="event-ready"),
    path("labels/<int:pk>/", shop_floor.labels, name="labels"),
    path("photos/<int:pk>/", shop_floor.photo, name="photo"),
    path("photos/<int:pk>/remove/", shop_floor.remove_photo, name="photo-remove"),
    path("modes/", mode_views.mode_list, name="modes"),
    path("modes/offered/", mode_views.mode_suggestions, name="mode-suggestions"),
    path("modes/<int:pk>/", mode_views.edit_mode, name="mode-edit"),
    path("change/", mending_views.mend, name="event-mend"),
    path("changes/", mending_views.change_list, name="bulk-changes"),
    path("changes/<int:pk>/", mending_views.change_page, name="bulk-change"),
    path("changes/<int:pk>/undo/", mending_views.undo, name="bulk-change-undo"),
    path("<int:pk>/", views.event_page, name="event"),
    path("<int:pk>/edit/", views.correct, name="event-edit"),
    path("<int:pk>/close/", views.close, name="event-close"),
    path("<int:pk>/withdraw/", views.withdraw, name="event-withdraw"),
    path("<int:pk>/reinstate/", views.reinstate, name="event-reinstate"),
]
