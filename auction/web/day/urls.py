from django.urls import path

from auction.web.day import views

urlpatterns = [
    path("day/", views.day, name="day"),
    path("day/order", views.order, name="day-order"),
]
