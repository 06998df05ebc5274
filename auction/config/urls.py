from django.urls import include, path

urlpatterns = [path("", include("auction.api.urls")), path("", include("auction.web.urls"))]
