from django.urls import path

from .views import calendars, orders, pm_tasks

urlpatterns = [
    path("", orders.order_list, name="orders"),
    path("overdue/", orders.order_list, {"show": "overdue"}, name="orders-overdue"),
    path("open/", orders.order_list, {"show": "open"}, name="orders-open"),
    path("closed/", orders.order_list, {"show": "closed"}, name="orders-closed"),
    path("month/", calendars.month, name="work-month"),
    path("week/", calendars.week, name="work-week"),
    path("orders/new/", orders.add_order, name="order-add"),
    path("orders/<int:pk>/", orders.order_page, name="order"),
    path("orders/<int:pk>/edit/", orders.edit_order, name="order-edit"),
    path("orders/<int:pk>/cancel/", orders.cancel, name="order-cancel"),
    path("repairs/<int:pk>/", orders.raise_corrective, name="order-corrective"),
    path("tasks/", pm_tasks.task_list, name="tasks"),
    path("tasks/new/", pm_tasks.add_task, name="task-add"),
    path("tasks/<int:pk>/", pm_tasks.task_page, name="task"),
    path("tasks/<int:pk>/edit/", pm_tasks.edit_task, name="task-edit"),
    path("tasks/<int:pk>/act/", pm_tasks.act, name="task-act"),
]
