import numpy as np
import pytest

from fleetroute.errors import InputError
from fleetroute.read.matrix_file import read_matrix
from fleetroute.write.csv import write_matrix


@pytest.fixture
def read(tmp_path):
    def read_file(text):
        (tmp_path / "m.csv").write_text(text)
        return read_matrix(tmp_path / "m.csv")

    return read_file


@pytest.mark.parametrize(
    "text", [",a,b\na,0,-1.5\nb,,\n", "from,a,b,\nb,inf,\na,0,-1.5,\n", ";a;b\na;0;-1,5\nb;;\n"]
)
def test_zero_is_an_arc_and_empty_is_none(read, text):
    labels, weights = read(text)
    assert (labels, weights.tolist()) == (["a", "b"], [[0, -1.5], [np.inf, np.inf]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,6,7\n6,0,1\n7,1,0\n", "line 1: this is not a row of labels"),
        (",a,a\na,1,2\n", "line 1: 2 columns are called 'a'"),
        (",a,b\na,1,2\n", "no row for 'b'"),
        (",a,b\na,1,2\nc,1,2\n", "line 3: row 'c' has no column"),
        (",a,b\na,1,2\na,1,2\n", "line 3: there is already a row 'a'"),
        (",a,b\na,1\nb,1,2\n", "line 2: the row has 1 cells"),
        (",a,b\na,1,2,5\nb,1,2\n", "line 2: the row has 3 cells"),
        (",a,b\na,1,nan\nb,1,2\n", "line 2, column 'b': 'nan' is not a number"),
        (",a\na,-inf\n", "'-inf' is not a number"),
        (',a\na,"1,000"\n', "'1,000' is not a number"),
        (",a\na,1e308\n", "past the limit"),
    ],
)
def test_bad_matrices(read, text, message):
    with pytest.raises(InputError, match=f"m.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    "names",
    [["Værøy", 'the "Bank", north', "7"], ["=1+1", "-5 m", "'t Diep"], ["a;b;c;d;e", "f|g", "h"]],
)
def test_reads_what_the_matrix_command_writes(tmp_path, names):
    distance_nm = np.array([[0, 1.25, np.inf], [1.25, 0, np.inf], [np.inf, np.inf, 0]])
    write_matrix(tmp_path / "m.csv", names, distance_nm)
    labels, weights = read_matrix(tmp_path / "m.csv")
    assert (labels, weights.tolist()) == (names, distance_nm.tolist())
