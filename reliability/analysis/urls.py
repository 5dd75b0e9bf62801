from django.urls import path

from reliability.analysis.pages.views import fits, lives, outlook, overview

urlpatterns = [
    path("assets/<int:pk>/", overview.asset_page, name="asset"),
    path("assets/<int:pk>/fits/", fits.fits_page, name="asset-fits"),
    path("assets/<int:pk>/trend/", outlook.trend_page, name="asset-trend"),
    path("assets/<int:pk>/what-if/", outlook.what_if_page, name="asset-what-if"),
    path("assets/<int:pk>/settings/", outlook.settings_page, name="asset-settings"),
    path("events/<int:pk>/leave-out/", fits.leave_out, name="event-leave-out"),
    path("lives/", lives.lives_page, name="lives"),
]
