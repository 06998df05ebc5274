from collections.abc import Mapping

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.core.errors import Refusal
from auction.market.models import Auction, Draft
from auction.market.selectors import access

MOST_DRAFTS = 500
LONGEST_FIELD = 5000


def save_draft(
    actor: User, auction: Auction, fields: Mapping[str, str], draft_id: int | None = None
) -> Draft:
    """Keep a form as it was typed, finished or not."""
    drafts = access.drafts(actor, auction)
    draft = drafts.filter(pk=draft_id).first() if draft_id else None
    if draft is None and drafts.count() >= MOST_DRAFTS:
        raise Refusal(
            "too_many_drafts", _("You have %(most)s drafts. Delete some first.") % {"most": MOST_DRAFTS}
        )
    if any(len(text) > LONGEST_FIELD or "\x00" in text for text in fields.values()):
        raise Refusal(
            "bad_text", _("Write between 1 and %(longest)s ordinary characters.") % {"longest": LONGEST_FIELD}
        )
    draft = draft or Draft(auction=auction, company=company_of(actor))
    draft.fields = dict(fields)
    draft.save()
    return draft


def delete_draft(actor: User, auction: Auction, draft_id: int) -> None:
    access.drafts(actor, auction).filter(pk=draft_id).delete()
