import pytest

from fleetroute.errors import InputError
from fleetroute.read.values.money import check_one_currency, parse_money, parse_money_column


def column(*texts):
    return [(f"row {number}:", text) for number, text in enumerate(texts, 1)]


@pytest.mark.parametrize(
    "text",
    [
        *("1200.5", "1200,50", "1 200,50", "1\u202f200,50\xa0€", "€1,200.50", "1.200,50 kr"),
        *("kr. 1.200,50", "NOK 1200.50", "1200.50nok", "US$ 1,200.50", "CHF 1'200.50"),
        *("R$1.200,50", "1 200,50 zł", "￥１２００．５", "1.2005E+03", "$1,200.50 USD", 1200.5),
    ],
)
def test_money_is_read_as_it_is_typed(text):
    assert parse_money(text) == 1200.5


@pytest.mark.parametrize(
    ("value", "amount"),
    [
        ("kr 1.200,-", 1200),
        ("1 200:-", 1200),
        ("1.200.000", 1.2e6),
        ("0.125", 0.125),
        (1.125, 1.125),
    ],
)
def test_what_has_one_reading_needs_no_column(value, amount):
    assert parse_money(value) == amount


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        *((text, "negative") for text in ("-5", "−€5", "€-5", "(5.00)", "kr -5", -5)),
        *((text, "not an amount") for text in ("12 kg", "5k", "5 mil", "5%", "1,2,3", "12 34")),
        *((text, "not an amount") for text in ("high", "nan", "10-20", "€", True, [5], "5)")),
        ("€1,200", r"could be 1200 or 1\.2.*Write 1,200\.00 for the first"),
        ("1e13", "out of range"),
    ],
)
def test_other_text_is_refused(value, cause):
    with pytest.raises(InputError, match=cause):
        parse_money(value)


@pytest.mark.parametrize(
    ("texts", "first"),
    [
        (("1,200", "950.50"), 1200),
        (("1,200", "1,200,000"), 1200),
        (("1.200 kr", "950,50 kr"), 1200),
        (("1.200", "950.5"), 1.2),
        (("1,200", "0,5"), 1.2),
    ],
)
def test_the_column_settles_a_mark(texts, first):
    assert parse_money_column(column(*texts))[0] == first


@pytest.mark.parametrize("others", [("950",), ("3.400",), ("1.5", "1,5")])
def test_a_column_that_settles_nothing_is_asked_about(others):
    with pytest.raises(InputError, match=r"row 1: '1\.200' could be 1200 or 1\.2"):
        parse_money_column(column("1.200", *others))


def test_one_currency_may_have_several_spellings():
    check_one_currency(column("5 kr", "7", "NOK 6", "kr. 8"))
    with pytest.raises(InputError, match=r"row 3: 'SEK 7' is in another currency than 'NOK 6'"):
        check_one_currency(column("5 kr", "NOK 6", "SEK 7"))
