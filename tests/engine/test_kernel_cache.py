"""A cache of Numba's that is damaged, or cannot be written, only slows a run."""

import numba
import pytest

from tradlife.engine.recording.kernel_cache import cached


def double(x):
    return 2 * x


def hits_of_a_new_run():
    loop = cached(numba.njit(double))
    assert loop(21) == 42
    return sum(loop.stats.cache_hits.values())


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    assert (hits_of_a_new_run(), hits_of_a_new_run()) == (0, 1)
    return tmp_path


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:-100] + bytes(50) + content[-50:]])
def test_damaged_file_is_compiled_again_and_replaced(cache, ending, damage):
    (file,) = cache.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert (hits_of_a_new_run(), hits_of_a_new_run()) == (0, 1)


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_file_that_can_be_neither_read_nor_written_is_done_without(cache, ending):
    (file,) = cache.rglob(f"*.{ending}")
    file.unlink()
    file.mkdir()
    assert (hits_of_a_new_run(), hits_of_a_new_run()) == (0, 0)
