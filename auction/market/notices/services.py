from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.utils import translation

from auction.accounts import mail
from auction.accounts.models import User
from auction.market.models import Participant
from auction.market.models.notices import Notice
from auction.market.notices.wording import links_of, worded


def publish(
    participant: Participant,
    kind: str,
    facts: dict[str, Any],
    *,
    always_mail: bool = False,
    act: UUID | None = None,
) -> None:
    """Tell everyone in a company, in the app and by email. The caller's transaction makes it all or none."""
    notice = Notice.objects.create(
        auction=participant.auction, company_id=participant.company_id, kind=kind, facts=facts, act=act
    )
    users = list(User.objects.filter(company=participant.company_id, is_active=True))
    notice.unread_by.add(*users)
    for user in users:
        if user.mail_notices or always_mail:
            with translation.override(user.language):
                text = worded(notice)
            links = [(link.label, mail.link(link.page, link.auction_id)) for link in links_of(notice, text)]
            choice_link = None if always_mail else mail.link("account")
            mail.queue(
                user.email,
                user.language,
                "notice",
                notice=notice,
                text=text,
                links=links,
                choice_link=choice_link,
            )


def mark_read(user: User, notices: Iterable[Notice]) -> None:
    user.unread_notices.remove(*notices)
