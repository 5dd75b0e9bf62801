from django.urls import include, path

handler400 = "plant.pages.errors.bad_request"
handler500 = "plant.server.views.server_error"
urlpatterns = [
    path("", include("reliability.dashboards.urls")),
    path("", include("reliability.analysis.urls")),
    path("", include("reliability.demo.urls")),
    path("", include("plant.server.urls")),
    path("", include("plant.assets.urls")),
    path("systems/", include("reliability.systems.urls")),
    path("rcm/", include("reliability.rcm.urls")),
    path("work/", include("plant.work.urls")),
    path("work/adopt/", include("reliability.adoption.urls")),
    path("parts/", include("plant.stores.urls")),
    path("parts/", include("reliability.spares.urls")),
    path("accounts/", include("plant.accounts.urls")),
    path("events/", include("plant.downtime.urls")),
    path("imports/", include("plant.transfer.urls")),
    path("api/v1/", include("plant.config.api", namespace="api")),
    path("", include("plant.operations.urls")),
]
