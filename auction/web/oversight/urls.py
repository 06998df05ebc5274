from django.urls import path

from auction.web.oversight import pages

urlpatterns = [path("auctions/<int:auction_id>/oversight/", pages.live_map, name="oversight")]
