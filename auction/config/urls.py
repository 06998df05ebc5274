from django.urls import include, path

urlpatterns = [path("", include("auction.web.urls"))]
