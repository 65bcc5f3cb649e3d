"""What a shard's fingerprint covers, and what it leaves out."""

import shutil

import pytest
from project import ROOT

from hookechain.store import code


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Edit a copy of the library, and say whether a shard would be redone."""
    package = shutil.copytree(code.PACKAGE, tmp_path / "p", ignore=shutil.ignore_patterns("*.pyc"))
    script = shutil.copy(ROOT / "scripts/shard.py", tmp_path / "shard.py")
    monkeypatch.setattr(code, "PACKAGE", package)
    code._files_of.cache_clear()

    def redoes_shards(file, old, new):
        before, text = code.code_of(script), (package / file).read_text()
        assert old in text
        (package / file).write_text(text.replace(old, new))
        return code.code_of(script) != before

    yield redoes_shards
    code._files_of.cache_clear()


def test_words_readers_and_other_methods_redo_no_shard(edit):
    assert not edit("inputs/table_layout.py", "_KNOWN", "_FAMILIAR")
    assert not edit("model/chain.py", "give exactly one of", "give one of")
    assert not edit("model/shapes.py", "move its center", "shift it")
    assert not edit("methods/md/time_step.py", "would do", "will do")
    assert not edit("methods/md/accuracy.py", "friction / 6", "friction / 5")
    assert not edit("methods/md/choice.py", "2e8", "3e8")
    assert not edit("methods/md/forecast.py", "8e-5", "7e-5")
    assert not edit("jobs/checkpoint.py", "saved %s at step", "wrote %s at step")
    assert not edit("methods/md/sampling.py", "s left", "seconds left")
    assert not edit("pages/quantities.py", "flux, $h$", "heat flux, $h$")
    assert not edit("methods/exact/limits.py", "8_000", "9_000")


def test_whatever_can_change_a_number_redoes_them(edit):
    assert edit("inputs/rows.py", "numbers[::2], numbers[1::2]", "numbers[1::2], numbers[::2]")
    assert edit("model/shapes.py", "-0.5 * ((x", "-0.4 * ((x")
    assert edit("model/ends.py", '{"spring": spring}', '{"spring": 1.0}')
    assert edit("model/local_state.py", "-state.force", "state.force")
    assert edit("methods/md/integrator.py", "0.5153528374311229364", "0.5")
    assert edit("methods/md/kernels/noise.py", "range(10)", "range(7)")
