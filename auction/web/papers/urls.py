from django.urls import path

from auction.web.papers import views

urlpatterns = [
    path("auctions/<int:auction_id>/schedule/", views.paper, {"name": "schedule"}, name="flight-schedule"),
    path("auctions/<int:auction_id>/statement/", views.paper, {"name": "statement"}, name="statement"),
]
