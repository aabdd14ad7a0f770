from fleetroute.common.console import format_table


def test_columns_line_up_whatever_the_names_hold():
    rows = [["海丸", "1"], ["[/b]", "22"], ["a\n\x1b", "3"]]
    assert format_table(rows, align="<>").splitlines() == [
        "海丸      1",
        "[/b]     22",
        r"a\n\x1b   3",
    ]
