import subprocess
import sys

INNER = """
from fleetroute.common.compiled import inner_kernel

@inner_kernel
def rate():
    return {}
"""
OUTER = """
from fleetroute.common.compiled import kernel
from toy.inner import rate

@kernel
def doubled():
    return 2 * rate()

print(doubled(), sum(doubled.stats.cache_hits.values()))
"""


def test_a_kernel_is_kept_until_one_that_it_calls_in_another_file_changes(tmp_path):
    (package := tmp_path / "toy").mkdir()
    (package / "outer.py").write_text(OUTER)

    def result_and_cache_hits(rate):
        (package / "inner.py").write_text(INNER.format(rate))
        command = [sys.executable, "-B", "-c", "import toy.outer"]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    assert result_and_cache_hits(3) == ["6", "0"]
    assert result_and_cache_hits(3) == ["6", "1"]
    assert result_and_cache_hits(4) == ["8", "0"]
