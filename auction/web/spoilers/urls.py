from django.urls import path

from auction.web.spoilers import views

urlpatterns = [path("auctions/<int:auction_id>/oversight/spoilers/", views.spoilers, name="spoilers")]
