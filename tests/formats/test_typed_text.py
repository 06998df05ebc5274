import pytest

from auction.core.errors import Refusal
from auction.market.planning import gazetteer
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


SPELLINGS = [
    *("38.26, 140.88", "38.26 140.88", "３８．２６、１４０．８８", "38.26°N 140.88°E", "(38.26/140.88)"),
    *(
        "38,26 140,88",
        "38,26; 140,88",
        "38,26, 140,88",
        "N38.26 E140.88",
        "140.88E 38.26N",
        "[38.26, 140.88]",
    ),
    *("38°15'36\"N 140°52'48\"E", "38° 15′ 36.0″ N, 140° 52′ 48.0″ E", "38º15’36”N 140º52’48”E"),
    *(
        "38˚15´36´´ 140˚52´48´´",
        "38゜15'36\".0 140゜52'48\".0",
        "38°15.6'N 140°52.8'E",
        "38d15m36s 140d52m48s",
    ),
    *("38 15 36 140 52 48", "38:15:36N 140:52:48E", "38-15-36N/140-52-48E", "n 38 15.6 e 140 52.8"),
    *(
        "北緯38度15分36秒 東経140度52分48秒",
        "北緯３８度１５分３６秒東経１４０度５２分４８秒",
        "38度15分36秒00 140度52分48秒00",
    ),
    *(
        "東経140.88度、北緯38.26度",
        "緯度：38.26 経度：140.88",
        "lng=140.88, lat=38.26",
        "Latitude 38.26 Longitude 140.88",
    ),
    *("381536N 1405248E", "381536.00N1405248.00E", "N381536E1405248", "3815.6N,14052.8E"),
    *("geo:38.26,140.88?z=17", "POINT (140.88 38.26)", "+38.26+140.88/"),
]


def test_a_position_is_the_same_however_it_is_written():
    for text in SPELLINGS:
        assert parse_position(text) == pytest.approx(HOME), text


@pytest.mark.parametrize(
    "text", ["0°30'S 70°15'W", "-0 30 0, -70 15 0", "南緯0.5度 西経70.25度", "0030S 07015W"]
)
def test_south_and_west_are_negative(text):
    assert parse_position(text) == (-70.25, -0.5)


def test_a_doubtful_position_is_refused():
    doubtful = [
        "38°15'36\"",
        "38 15 36",
        "38°61' 140°52'",
        "38.5°15' 140°",
        "381536 1405248",
        "38N 40N",
        "2-12-35",
    ]
    assert {refusal(parse_position, text).code for text in doubtful} == {"not_a_position"}


def test_a_place_is_found_as_people_write_its_name(db):
    same = {
        "榴ヶ岡駅": ["榴ケ岡駅", "榴が岡駅", "JR 榴ヶ岡駅"],
        "苦竹駅": ["ＪＲ苦竹駅", "JR Nigatake Sta."],
        "原町小学校": ["仙台市立原町小学校", "宮城県仙台市立 原町小学校"],
        "原町二丁目": ["原町2丁目", "仙台市原町２丁目"],
        "陸前原ノ町駅": ["陸前原の町駅"],
    }
    for name, spellings in same.items():
        assert {gazetteer.locate(text) for text in spellings} == {gazetteer.locate(name)}
    assert gazetteer.locate("北緯38度15分36秒 東経140度52分48秒") == pytest.approx(HOME)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("名取市立原町小学校", "Did you mean 原町小学校"),
        ("苦竹駅前", "Did you mean 苦竹駅"),
        ("宮城野区五輪2-12-35", "Street addresses"),
        ("2-12-35 Gorin, Miyagino-ku", "Street addresses"),
        ("38.26,, 140.88", "not a position"),
    ],
)
def test_a_place_is_never_guessed(db, text, advice):
    with pytest.raises(Refusal, match=advice):
        gazetteer.locate(text)


def test_a_swapped_position_gets_a_hint():
    assert "38.26, 140.88" in str(refusal(parse_position, "140.88, 38.26"))
