import numpy as np
import pandas as pd

from fleetroute.write.csv import write_matrix


def test_another_reader_gets_the_names_and_distances(tmp_path):
    names = ['Værøy, "ytre"', "=1+1", "-7"]
    distance_nm = np.array([[0, 1.25, np.inf], [1.25, 0, np.inf], [np.inf, np.inf, 0]])
    write_matrix(tmp_path / "new/matrix.csv", names, distance_nm)
    table = pd.read_csv(tmp_path / "new/matrix.csv", index_col=0)
    assert list(table.index) == list(table.columns) == ['Værøy, "ytre"', "'=1+1", "-7"]
    np.testing.assert_array_equal(table, np.where(np.isinf(distance_nm), np.nan, distance_nm))
    assert [path.name for path in (tmp_path / "new").iterdir()] == ["matrix.csv"]
