import pytest
from django.db import DataError, connection, transaction
from django.utils import timezone

from auction.accounts.models import User
from auction.core.prepared import columns, instance, prepared, update_each
from auction.market.models import Auction


def people(company_id, names):
    rows = User.objects.filter(username__in=names, is_active=True).order_by("pk")
    return (rows if company_id is None else rows.filter(company=company_id)).values_list(*columns(User))


def test_a_prepared_query_gives_what_django_would_whoever_asked_first(cast):
    fetch = prepared(people)
    names = [*User.objects.values_list("username", flat=True), "%s", "' OR 1=1 --", "100%", "?", "仙台"]
    for company_id in (cast.operator.company_id, None, cast.rival.company_id, 0):
        for asked in [part for size in range(len(names) + 1) for part in (names[:size], names[size:])]:
            assert list(map(tuple, fetch(company_id, asked))) == list(people(company_id, asked))
    (row,) = fetch(cast.rival.company_id, names[:5])
    assert instance(User, iter(row)).email == cast.rival.email


def test_each_row_is_given_its_own_values_and_others_keep_theirs(cast):
    first, second, third = (cast.draft(name=name).pk for name in "abc")
    now = timezone.now()
    update_each(Auction, ["name", "closes_at"], {first: ["100%s", now], second: ["'", now]})
    update_each(Auction, ["name"], {second: ["alone"]})
    update_each(Auction, ["name"], {})

    stored = Auction.objects.in_bulk()
    assert [stored[pk].name for pk in (first, second, third)] == ["100%s", "alone", "c"]
    assert stored[first].closes_at == stored[second].closes_at == now != stored[third].closes_at


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no limit on a text's length")
def test_text_that_is_too_long_is_refused_and_not_cut(cast):
    with pytest.raises(DataError), transaction.atomic():
        update_each(Auction, ["name"], {cast.auction_id: ["x" * 1000], cast.draft().pk: ["short"]})
