from django.urls import path

from . import daily_email
from .views import overview, pages, report, search, silences

urlpatterns = [
    path("", overview.dashboard, name="dashboard"),
    path("dashboard/causes/", pages.causes, name="causes"),
    path("dashboard/ahead/", pages.ahead, name="ahead"),
    path("dashboard/results/", pages.results, name="results"),
    path("dashboard/data/", pages.flaws, name="flaws"),
    path("dashboard/silences/", silences.silences, name="silences"),
    path("dashboard/report/", report.report, name="report"),
    path("search/", search.search, name="search"),
    path("work/email/", daily_email.subscribe, name="daily-email"),
]
