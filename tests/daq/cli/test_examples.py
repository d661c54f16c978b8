from pathlib import Path

import daq
from tests.daq.support import vaporlab

SHIPPED = Path(daq.__file__).parent / "examples"


def contents(folder):
    files = filter(Path.is_file, folder.rglob("*"))
    return {file.relative_to(folder): file.read_bytes() for file in files}


def test_every_example_is_copied(tmp_path):
    vaporlab("examples", cwd=tmp_path)
    copied = contents(tmp_path / "examples")
    assert copied == contents(SHIPPED)
    assert Path("vle/system.toml") in copied


def test_a_second_copy_fills_gaps_and_keeps_edits(tmp_path):
    folder = tmp_path / "new" / "place"
    vaporlab("examples", folder)
    (folder / "brf3.csv").write_bytes(b"mine")
    (folder / "vle" / "system.toml").unlink()
    kept, summary = vaporlab("examples", folder).stderr.splitlines()
    assert contents(folder) == contents(SHIPPED) | {Path("brf3.csv"): b"mine"}
    assert "brf3.csv" in kept
    assert "copied: 1." in summary


def test_a_file_in_the_way_is_refused_untouched(tmp_path):
    (tmp_path / "examples").write_bytes(b"mine")
    assert "Name another" in vaporlab("examples", cwd=tmp_path, status=2).stderr
    assert contents(tmp_path) == {Path("examples"): b"mine"}
