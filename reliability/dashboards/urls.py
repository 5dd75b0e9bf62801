from django.urls import path

from .pages import details, overview, report, search, silences, subscribing

urlpatterns = [
    path("", overview.dashboard, name="dashboard"),
    path("dashboard/causes/", details.causes, name="causes"),
    path("dashboard/ahead/", details.ahead, name="ahead"),
    path("dashboard/results/", details.results, name="results"),
    path("dashboard/data/", details.flaws, name="flaws"),
    path("dashboard/silences/", silences.silences, name="silences"),
    path("dashboard/report/", report.report, name="report"),
    path("search/", search.search, name="search"),
    path("work/email/", subscribing.subscribe, name="daily-email"),
]
