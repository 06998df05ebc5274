from django.urls import path

from auction.web.priority import views

urlpatterns = [
    path("priority/", views.overview, name="priority"),
    path("priority/clearance", views.set_clearance, name="priority-clearance"),
]
