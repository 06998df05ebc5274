from django.contrib.auth.views import LogoutView
from django.urls import path

from auction.web.people import account, aircraft, entry, hubs, members, notices, phone

urlpatterns = [
    path("sign-in/", entry.sign_in, name="sign-in"),
    path("sign-in/code/", entry.sign_in_code, name="sign-in-code"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("language/", entry.switch_language, name="language"),
    path("invitation/<slug:token>/", entry.accept_invitation, name="invitation"),
    path("reset/", entry.ask_for_reset, name="password-reset"),
    path("reset/<slug:uid>/<slug:token>/", entry.reset_password, name="password-reset-confirm"),
    path("account/", account.account, name="account"),
    path("account/mail/", account.choose_mail, name="mail-choice"),
    path("account/phone/", phone.phone_page, name="phone"),
    path("account/password/", account.change_password, name="password-change"),
    path("account/two-step/on/", account.turn_two_step_on, name="two-step-on"),
    path("account/two-step/off/", account.turn_two_step_off, name="two-step-off"),
    path("people/", members.people, name="people"),
    path("people/invite/", members.invite_person, name="invite-person"),
    path("people/invite-company/", members.invite_company, name="invite-company"),
    path("people/invitations/<int:invitation_id>/again/", members.invite_again, name="invite-again"),
    path(
        "people/invitations/<int:invitation_id>/withdraw/",
        members.withdraw_invitation,
        name="withdraw-invitation",
    ),
    path("people/<int:user_id>/remove/", members.remove, name="remove-person"),
    path("people/<int:user_id>/reset-two-step/", members.reset_two_step, name="two-step-reset"),
    path("aircraft/", aircraft.aircraft_page, name="aircraft"),
    path("hubs/", hubs.hubs_page, name="hubs"),
    path("hubs/<int:hub_id>/decide/", hubs.decide, name="decide-hub"),
    path("hubs/<int:hub_id>/withdraw/", hubs.withdraw, name="withdraw-hub"),
    path("notices/", notices.inbox, name="notices"),
    path("notices/read/", notices.mark_all_read, name="notices-read"),
    path("notices/unread", notices.unread_count, name="unread-count"),
]
