from django.urls import path

from .views import classes, meters, sites, suggestions, tree

urlpatterns = [
    path("assets/", tree.tree_page, name="tree"),
    path("assets/suggestions/", suggestions.suggestions, name="asset-suggestions"),
    path("assets/<int:pk>/branch/", tree.branch, name="asset-branch"),
    path("assets/<int:pk>/add/", tree.add, name="asset-add"),
    path("assets/<int:pk>/edit/", tree.edit, name="asset-edit"),
    path("assets/<int:pk>/move/", tree.move, name="asset-move"),
    path("assets/<int:pk>/merge/", tree.merge, name="asset-merge"),
    path("assets/<int:pk>/copy/", tree.copy, name="asset-copy"),
    path("assets/<int:pk>/retire/", tree.retire, name="asset-retire"),
    path("assets/<int:pk>/restore/", tree.restore, name="asset-restore"),
    path("assets/<int:pk>/changes/", tree.changes, name="asset-changes"),
    path("assets/<int:pk>/meter/", meters.meter, name="meter"),
    path("readings/<int:pk>/", meters.edit_reading, name="reading"),
    path("sites/new/", sites.add_site, name="site-add"),
    path("sites/<int:pk>/", sites.site_settings, name="site"),
    path("sites/<int:pk>/spans/new/", sites.add_span, name="span-add"),
    path("spans/<int:pk>/", sites.edit_span, name="span"),
    path("holidays/<int:pk>/remove/", sites.remove_holiday, name="holiday-remove"),
    path("classes/", classes.class_list, name="classes"),
    path("classes/<int:pk>/", classes.edit_class, name="class"),
]
