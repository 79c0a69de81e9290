import codecs

import numpy as np
import pytest
from helpers import ROOT

from minimax_sdes import Game, InputError
from minimax_sdes._inputs import table

PLAIN = 'note,a,b\n"Adélie, ""big""",1.5,-2\n=1+1,0.25,1234.5\n'
VALUES = [[1.5, -2], [0.25, 1234.5]]


def load(tmp_path, content, formula="a*x + b*y", **settings):
    path = tmp_path / "rows.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return Game(formula, data=path, **settings)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        codecs.BOM_UTF8 + PLAIN.encode(),
        PLAIN.encode("utf-16"),
        PLAIN.replace("\n", "\r\n").encode("cp1252"),
        "Table 1, of a and b\n\n" + PLAIN.replace("\n", "\n,,\n\n"),
        "a;note;b\n1,5;p, q;-2\n0,25;;1234,5\n",
        "sep=;\na;b\n1,5;−2\n0,25;1.234,5\n",
        "b\ta\n-2\t1.5\n1234.5\t2.5e-1\n",
        ' a , b \n 3/2 , -2 \n .25 , "1,234.5"\n',
        "```csv\nA,B,c\n1.5,-2,\0\n0.25,1234.5,\n```\n",
        "Lengths, a, b, 2020\na,b\n1.5,-2\n0.25,1234.5\n",
        'a,b,c\n"1.5" ,-2,"Big" bird\n0.25,1234.5,"two\nlines"\n',
        'a,b\n"1,5",-2\n"0,25","1234,5"',
    ],
)
def test_every_way_of_saving_reads_the_same(tmp_path, content):
    game = load(tmp_path, content)
    assert (game._game.data.tolist(), game.dropped_rows) == (VALUES, 0)


def test_only_rows_missing_a_used_value_are_dropped(tmp_path):
    game = load(tmp_path, "a,b,c\n1,2,\nNA,2,3\n1,,3\n3,4,NA\n5\nnan,1,1\n")
    assert (game._game.data.tolist(), game.dropped_rows) == ([[1, 2], [3, 4]], 4)


def test_headings_become_symbols(tmp_path):
    game = load(
        tmp_path,
        "Bill length (mm),größe\n1,2\n3,6\n",
        "Bill_length_mm*x + größe*y",
        standardize=True,
    )
    assert game._game.data.tolist() == [[-1, -1], [1, 1]]


def test_one_column_with_decimal_commas(tmp_path):
    assert load(tmp_path, "a\n1,5\n2\n", "a*x*y")._game.data.tolist() == [[1.5], [2]]


@pytest.mark.parametrize(("decimal", "expected"), [("point", 1.234), ("comma", 1234)])
def test_an_ambiguous_number_needs_a_decision(tmp_path, decimal, expected):
    with pytest.raises(InputError, match=r"line 2, column a: '1.234' is ambiguous.*decimal: point"):
        load(tmp_path, "a;b\n1.234;2\n")
    assert load(tmp_path, "a;b\n1.234;2\n", decimal=decimal)._game.data[0, 0] == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b\n1,2\n1,two\n", "line 3, column b: 'two' is not a finite number"),
        ("a,b\n1,inf\n", "line 2, column b"),
        ("a;b\n1,5;2\n1.5;2\n", "line 3, column a.*decimal comma"),
        ("a,b\n1,5,2\n", "line 2: has 3 cells under 2 headings"),
        ('a,b,c\n1,2,"open\n3,4,5\n', "line 2: a quote is unbalanced"),
        ('a,b,c\n1,2,"open\n3,4,5\n6,7,shut"\n', "line 2: a quote is unbalanced"),
        ("a, mm;b, g\n1,5;2,5\n", "symbol 'a' is no"),
        ("a,bb\n1,2\n", "symbol 'b'.*did you mean 'bb'"),
        ("a,b,a\n1,2,3\n", "two columns are called 'a'"),
        ("a,b,y\n1,2,3\n", "'y' is a column, and also a variable"),
        ("a,b\n", "no row"),
        ("", "empty"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00", "not a text file"),
    ],
)
def test_bad_tables_are_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"rows\.csv: .*{message}"):
        load(tmp_path, content)


def test_a_constant_column_cannot_be_standardized(tmp_path):
    with pytest.raises(InputError, match="standardize: the column 'b' is constant"):
        load(tmp_path, "a,b\n1,2\n3,2\n", standardize=True)


def test_too_many_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "MAX_ROWS", 3)
    with pytest.raises(InputError, match="more than 3 rows"):
        load(tmp_path, "a,b\n" + "1,2\n" * 4)


def test_penguins():
    game = Game("body_mass_g*x*y", data=ROOT / "examples" / "penguins.csv")
    assert (game._game.rows, game.dropped_rows) == (342, 2)
    assert np.mean(game._game.data) == pytest.approx(4201.754, abs=1e-3)
