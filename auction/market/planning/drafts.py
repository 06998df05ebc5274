from collections.abc import Mapping

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.core.errors import Refusal
from auction.market.models import Auction, Draft
from auction.market.selectors import access

MAX_DRAFTS = 500
MAX_FIELD_LENGTH = 5000


def save_draft(
    actor: User, auction: Auction, fields: Mapping[str, str], draft_id: int | None = None
) -> Draft:
    """Keep a form as it was typed, finished or not."""
    drafts = access.drafts(actor, auction)
    draft = drafts.filter(pk=draft_id).first() if draft_id else None
    if draft is None and drafts.count() >= MAX_DRAFTS:
        raise Refusal(
            "too_many_drafts", _("You have %(most)s drafts. Delete some first.") % {"most": MAX_DRAFTS}
        )
    if any(len(text) > MAX_FIELD_LENGTH or "\x00" in text for text in fields.values()):
        raise Refusal(
            "bad_text",
            _("Write between 1 and %(longest)s ordinary characters.") % {"longest": MAX_FIELD_LENGTH},
        )
    draft = draft or Draft(auction=auction, company=company_of(actor))
    draft.fields = dict(fields)
    draft.save()
    return draft


def delete_draft(actor: User, auction: Auction, draft_id: int) -> None:
    access.drafts(actor, auction).filter(pk=draft_id).delete()
