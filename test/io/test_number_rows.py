import pytest

from r2t2_ros import InputError
from r2t2_ros.io.number_rows import read_boxes


@pytest.mark.parametrize("line", ['1,-1,"1,120.5",20,40,110,0.9', "person 1 0.5 0.5 0.1 0.3 0.9"])
def test_a_line_that_could_be_misread_is_refused(tmp_path, line):
    (tmp_path / "boxes.txt").write_text(f"Camera 1, 2 May\n{line}\n")
    with pytest.raises(InputError, match="line 2 is not"):
        read_boxes(tmp_path / "boxes.txt")
