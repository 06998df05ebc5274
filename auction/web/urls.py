from django.urls import include, path
from django.views.i18n import JavaScriptCatalog

from auction.web import health, home

urlpatterns = [
    path("", home.home, name="home"),
    path("healthz", health.healthz, name="healthz"),
    path("words.js", JavaScriptCatalog.as_view(packages=["auction.web"]), name="words"),
    path("auctions/", home.auctions, name="auctions"),
    path("auctions/<int:auction_id>/", home.auction, name="auction"),
    path("", include("auction.web.day.urls")),
    path("", include("auction.web.live.urls")),
    path("auctions/<int:auction_id>/desk/", include("auction.web.desk.urls")),
    path("", include("auction.web.people.urls")),
    path("", include("auction.web.keys.urls")),
    path("", include("auction.web.papers.urls")),
    path("", include("auction.web.accounting.urls")),
    path("", include("auction.web.files.urls")),
    path("", include("auction.web.control.urls")),
    path("", include("auction.web.oversight.urls")),
    path("", include("auction.web.priority.urls")),
    path("", include("auction.web.spoilers.urls")),
]
