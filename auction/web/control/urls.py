from django.urls import path

from auction.web.home import auctions

urlpatterns = [
    path("auctions/new/", auctions, name="new-auction"),
    path("auctions/<int:auction_id>/control/", auctions, name="control"),
]
