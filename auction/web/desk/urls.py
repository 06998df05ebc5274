from django.urls import path

from auction.web.desk import composing, improving

urlpatterns = [
    path("plan", composing.plan, name="desk-plan"),
    path("cheaper", composing.cheaper, name="desk-cheaper"),
    path("review", composing.review, name="desk-review"),
    path("bid", composing.bid, name="desk-bid"),
    path("drafts", composing.drafts, name="desk-drafts"),
    path("drafts/delete", composing.delete_draft, name="desk-delete-draft"),
    path("missions/<int:mission_id>", improving.mission, name="desk-mission"),
    path("to-win", improving.to_win, name="desk-to-win"),
    path("raise", improving.raise_values, name="desk-raise"),
    path("later", improving.later, name="desk-later"),
]
