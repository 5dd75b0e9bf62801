from django.urls import path

from .pages import bulk_changes, events, modes, shop_floor

urlpatterns = [
    path("", events.event_list, name="events"),
    path("new/", events.log, name="event-add"),
    path("ready/", shop_floor.ready, name="event-ready"),
    path("labels/<int:pk>/", shop_floor.labels, name="labels"),
    path("photos/<int:pk>/", shop_floor.photo, name="photo"),
    path("photos/<int:pk>/remove/", shop_floor.remove_photo, name="photo-remove"),
    path("modes/", modes.mode_list, name="modes"),
    path("modes/offered/", modes.mode_suggestions, name="mode-suggestions"),
    path("modes/<int:pk>/", modes.edit_mode, name="mode-edit"),
    path("change/", bulk_changes.change_events, name="event-mend"),
    path("changes/", bulk_changes.change_list, name="bulk-changes"),
    path("changes/<int:pk>/", bulk_changes.change_page, name="bulk-change"),
    path("changes/<int:pk>/undo/", bulk_changes.undo, name="bulk-change-undo"),
    path("<int:pk>/", events.event_page, name="event"),
    path("<int:pk>/edit/", events.correct, name="event-edit"),
    path("<int:pk>/close/", events.close, name="event-close"),
    path("<int:pk>/withdraw/", events.withdraw, name="event-withdraw"),
    path("<int:pk>/reinstate/", events.reinstate, name="event-reinstate"),
]
