from django.db.models import QuerySet

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.market.models.notices import Notice


def notices(viewer: User) -> QuerySet[Notice]:
    return Notice.objects.filter(company=company_of(viewer)).select_related("auction")


def unread(viewer: User) -> QuerySet[Notice]:
    return notices(viewer).filter(unread_by=viewer)
