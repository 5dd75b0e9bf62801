from django.urls import path

from .pages import plans, study, system

urlpatterns = [
    path("", system.system_list, name="systems"),
    path("<int:pk>/", system.system_page, name="system"),
    path("<int:pk>/needs/", system.set_needs, name="system-needs"),
    path("<int:pk>/feasibility/", study.study_page, name="feasibility"),
    path("<int:pk>/feasibility/criteria/", study.edit_criteria, name="feasibility-criteria"),
    path("<int:pk>/feasibility/answer/", study.add_response, name="feasibility-answer"),
    path("answers/<int:pk>/", study.edit_response, name="feasibility-response"),
    path("<int:pk>/plans/", plans.plan_list, name="plans"),
    path("<int:pk>/plans/new/", plans.add_plan, name="plan-add"),
    path("plans/<int:pk>/", plans.plan_page, name="plan"),
    path("plans/<int:pk>/edit/", plans.edit_plan, name="plan-edit"),
    path("plans/<int:pk>/approve/", plans.approve, name="plan-approve"),
]
