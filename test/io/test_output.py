"""Writing results and reading text."""

import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

from r2t2_ros import InputError, load_scene
from r2t2_ros.cli.link import link
from r2t2_ros.io.output import replacing
from r2t2_ros.io.text import named_path, read_text
from r2t2_ros.io.track_file import line_writer, read_tracks

FILL_THE_DISK = """
import resource, sys
from pathlib import Path
from r2t2_ros.io.track_file import read_tracks, track_writer
tracks = read_tracks(sys.argv[1])
resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
with track_writer(Path(sys.argv[1])) as write:
    write(tracks)
"""


def test_a_result_appears_whole_and_through_a_link(tmp_path):
    (tmp_path / "link.csv").symlink_to(tmp_path / "new" / "out.csv")
    with replacing(tmp_path / "link.csv") as partial:
        partial.write_text("done")
        assert not (tmp_path / "link.csv").exists()
    assert [(f.name, f.read_text()) for f in (tmp_path / "new").iterdir()] == [("out.csv", "done")]


@pytest.mark.parametrize("written", ["half", ""])
def test_a_failure_keeps_the_old_result_and_the_new_part(tmp_path, written):
    (tmp_path / "out.csv").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "out.csv") as partial:
        partial.write_text(written)
        raise KeyboardInterrupt
    expected = {"out.csv": "old"} | ({"out.partial.csv": written} if written else {})
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == expected


@pytest.mark.parametrize("name", [".", "file/out.csv", "x" * 300])
def test_an_impossible_place_is_refused(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="cannot write"), replacing(tmp_path / name):
        pass


def test_a_full_disk_leaves_readable_rows(tmp_path):
    old = "frame,id,x,y\n" + "".join(f"{frame},1,0,0\n" for frame in range(300))
    (tmp_path / "out.csv").write_text(old)
    command = [sys.executable, "-B", "-c", FILL_THE_DISK, tmp_path / "out.csv"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert "out.partial.csv." in done.stderr.splitlines()[-1]
    assert 40 < len(read_tracks(tmp_path / "out.partial.csv")) < 300
    assert (tmp_path / "out.csv").read_text() == old


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_reads_alike_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "a").write_bytes("café\r\n1\r2\n".encode(encoding))
    assert read_text(tmp_path / "a") == "café\n1\n2\n"


def test_text_that_is_absent_or_too_large_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        read_text(tmp_path / "a")
    (tmp_path / "a").write_bytes(b" " * 1_000_001)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(tmp_path / "a", megabytes=1)


def test_an_earlier_partial_file_is_kept_even_as_the_input(tmp_path):
    rows = "frame,time,id,x,y\n" + "".join(f"{f},{f / 10},1,{f / 10},0\n" for f in range(30))
    (kept := tmp_path / "tracks.partial.csv").write_text(rows)
    link(kept, tmp_path / "tracks.csv")
    assert kept.read_text() == rows and len(read_tracks(tmp_path / "tracks.csv")) == 30
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(("first", "second"), [(False, False), (True, False), (False, True)])
def test_a_second_writer_is_refused_and_the_first_goes_on(tmp_path, first, second):
    (tmp_path / "out.partial.csv").write_text("of a killed run")
    with line_writer(tmp_path / "out.csv", "head", first) as write:
        write(["one\n"])
        assert (
            tmp_path / ("out.csv" if first else "out.partial-2.csv")
        ).read_text() == "head\none\n"
        with pytest.raises(InputError, match="another run is writing"):
            line_writer(tmp_path / "out.csv", "other", second).__enter__()
        write(["two\n"])
    found = {file.name: file.read_text() for file in tmp_path.iterdir()}
    assert found == {"out.csv": "head\none\ntwo\n", "out.partial.csv": "of a killed run"}


@pytest.mark.parametrize(("typed", "stored"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_an_accent_is_the_same_in_either_spelling(tmp_path, typed, stored):
    name = unicodedata.normalize(typed, "café")
    (tmp_path / unicodedata.normalize(stored, name)).write_text("found")
    assert read_text(named_path(name, tmp_path)) == "found"
    (tmp_path / "scene.yaml").write_text(f"cameras: [{{name: {name}}}]", encoding="utf-8")
    assert load_scene(tmp_path).cameras[0].topic == "/caf/image_raw"
