from pathlib import Path

from r2t2_ros.settings import declarations


def test_the_reference_page_is_current(r2t2):
    page = Path(__file__).parents[2] / "docs" / "settings.md"
    assert r2t2("settings", "--markdown").stdout == page.read_text("utf-8"), (
        "run: r2t2 settings --markdown > docs/settings.md"
    )


def test_the_list_names_every_setting(r2t2):
    listed = r2t2("settings").stdout
    assert all(f"{key} = " in listed for key in declarations())
