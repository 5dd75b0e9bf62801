from django.urls import path

from .pages import decisions, fmea, functions, site_scales, studies

urlpatterns = [
    path("", studies.study_list, name="rcm"),
    path("new/", studies.start_study, name="rcm-start"),
    path("scales/<int:pk>/", site_scales.edit_scales, name="rcm-scales"),
    path("<int:pk>/", studies.study_page, name="rcm-study"),
    path("<int:pk>/edit/", studies.edit_study, name="rcm-edit"),
    path("<int:pk>/copy/", studies.copy_study, name="rcm-copy"),
    path("<int:pk>/matrix/", functions.tick_components, name="rcm-matrix"),
    path("<int:pk>/logged/<int:mode_id>/", studies.study_mode, name="rcm-study-mode"),
    path("<int:pk>/fmea/", fmea.fmea_page, name="rcm-fmea"),
    path("<int:pk>/fmea/new/", fmea.add_entry, name="rcm-entry-add"),
    path("<int:pk>/decisions/", decisions.decision_sheet, name="rcm-decisions"),
    path("modes/<int:pk>/", decisions.decide, name="rcm-decide"),
    path("modes/<int:pk>/edit/", fmea.edit_entry, name="rcm-entry"),
    path("modes/<int:pk>/answer/", decisions.answer, name="rcm-answer"),
    path("modes/<int:pk>/task/", decisions.set_task, name="rcm-task"),
]
for name, kind in functions.PIECE_KINDS.items():
    urlpatterns += [
        path(f"<int:pk>/{name}s/new/", functions.edit_piece, {"kind": kind}, name=f"rcm-{name}-add"),
        path(f"<int:pk>/{name}s/<int:piece_id>/", functions.edit_piece, {"kind": kind}, name=f"rcm-{name}"),
    ]
