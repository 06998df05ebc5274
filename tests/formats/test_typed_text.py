import pytest

from auction.market.planning.typed_text import parse_number, parse_position, parse_yen
from tests.formats.files import HOME, refusal


@pytest.mark.parametrize(
    "text", ["1200", " ¥1,200 ", "￥１，２００", "1,200円", "1200.0", "\\1,200", "1,200.00"]
)
def test_yen_as_people_type_it(text):
    assert parse_yen(text) == 1200


@pytest.mark.parametrize(
    "text", ["", "12.5", "1.200", "1.000", "12,00", "-5", "1e3", "$12", "1 200", "10²", "9" * 5000]
)
def test_doubtful_yen_is_refused(text):
    assert "yen" in refusal(parse_yen, text).code


def test_numbers_are_finite():
    assert [parse_number(text) for text in ("１２．５", "−3", "1,200.5")] == [12.5, -3, 1200.5]
    assert {refusal(parse_number, text).code for text in ("nan", "inf", "1e999", "1,5", "1_0")} == {
        "not_a_number"
    }


@pytest.mark.parametrize(
    "text", ["38.26, 140.88", "38.26 140.88", "３８．２６、１４０．８８", "38.26°N 140.88°E"]
)
def test_a_position_has_its_latitude_first(text):
    assert parse_position(text) == HOME


def test_a_swapped_position_gets_a_hint():
    assert "38.26, 140.88" in str(refusal(parse_position, "140.88, 38.26"))
