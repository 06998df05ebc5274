from django.urls import include, path

from auction.web.metrics.views import metrics

handler500 = "auction.web.failures.server_error"
urlpatterns = [
    path("metrics", metrics, name="metrics"),
    path("", include("auction.api.urls")),
    path("", include("auction.web.urls")),
]
