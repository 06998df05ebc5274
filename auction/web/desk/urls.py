from django.urls import path

from auction.web.desk import booking, composing, improving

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
    path("book", booking.book, name="desk-book"),
    path("missions/<int:mission_id>/book", booking.book_again, name="desk-book-again"),
    path("missions/<int:mission_id>/move", booking.move, name="desk-move"),
    path("missions/<int:mission_id>/hand-back", booking.hand_back, name="desk-hand-back"),
]
