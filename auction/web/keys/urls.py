from django.urls import path

from auction.web.keys import views

urlpatterns = [
    path("keys/", views.own_keys, name="api-keys"),
    path("keys/<int:key_id>/revoke", views.revoke, name="revoke-api-key"),
]
