import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import TINY

import qel as package
from qel.bundle import Bundle, atomic_path

STUDY = ["study", *TINY, "--train-sizes", "4", "--set", "execution.chunk=2"]


def test_only_what_changed_is_computed(qel):
    first = qel(*STUDY, "--seeds", 3)
    assert first["stages"] == {"computed": 8, "cached": 0}
    again = qel(*STUDY, "--seeds", 3)
    assert again == first | {"stages": {"computed": 0, "cached": 8}}
    assert qel(*STUDY, "--seeds", 3, "--extremizer-epochs", 9)["stages"] == {"computed": 4, "cached": 4}
    assert qel(*STUDY, "--seeds", 3, "--minimize")["stages"] == {"computed": 4, "cached": 4}
    assert qel(*STUDY, "--seeds", 3, "--alpha", 2)["stages"] == {"computed": 6, "cached": 2}
    assert qel(*STUDY, "--seeds", 6)["stages"] == {"computed": 8, "cached": 4}


def flip_a_byte(path):
    raw = bytearray(path.read_bytes())
    raw[raw.index(b"NUMPY") + 130] ^= 1
    path.write_bytes(raw)


def test_a_damaged_or_missing_entry_is_recomputed(qel, workspace):
    first, cache = qel(*STUDY, "--seeds", 2), workspace.state / "cache"
    model = next(cache.glob("model-*.npz"))
    record = cache / "records" / model.stem
    harms = [
        model.unlink,
        record.unlink,
        lambda: model.write_bytes(model.read_bytes()[:-40]),
        lambda: flip_a_byte(model),
        lambda: shutil.copy(next(cache.glob("data-*.npz")), model),
        lambda: record.write_bytes(record.read_bytes()[:50]),
        lambda: record.write_text(record.read_text().replace('"\\"model-', '"\\"other-')),
    ]
    for harm in harms:
        harm()
        assert qel(*STUDY, "--seeds", 2) == first | {"stages": {"computed": 1, "cached": 3}}


KEYS = """
import json
from qel.studies.plan import Plan
from tasks.keys import stage_keys
print(json.dumps(stage_keys(Plan.of({"problem": {"name": "maxcut"}}).points[0])))
"""


def test_editing_code_invalidates_the_stages_that_run_it(tmp_path):
    shutil.copytree(Path(package.__file__).parent, tmp_path / "qel", ignore=shutil.ignore_patterns("__pycache__"))

    def keys():
        return json.loads(subprocess.check_output([sys.executable, "-c", KEYS], cwd=tmp_path))

    before = keys()
    for file, changed in [
        ("report/study_figures.py", []),
        ("studies/scoring.py", ["sampling"]),
        ("extremize/superposition.py", ["extremizer", "sampling"]),
        ("models/kinds/hea.py", ["model", "extremizer", "sampling"]),
        ("circuits/gates.py", ["model", "extremizer", "sampling"]),
        ("problems/discrete.py", ["data", "model", "extremizer", "sampling"]),
    ]:
        with (tmp_path / "qel" / file).open("a") as source:
            source.write("EDITED = True\n")
        after = keys()
        assert [stage for stage in after if after[stage] != before[stage]] == changed, file
        before = after


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path):
    path = tmp_path / "entry.npz"
    Bundle({}, {"version": "old"}).save(path)
    with pytest.raises(ValueError, match="pickle"):
        Bundle({"objects": [object()]}).save(path)
    with atomic_path(path) as partial:
        partial.write_text("new")
        assert Bundle.load(path).meta == {"version": "old"}
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("entry.npz", "new")]
