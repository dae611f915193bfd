"""Every lesson is committed in the form that docs/writing-lessons.md describes."""

import copy
import json
import re
from urllib.parse import unquote

import nbformat
import pytest

from tools.lessons import LESSONS
from tools.refresh_lessons import tidy


@pytest.fixture(params=LESSONS, ids=lambda path: path.stem, scope="module")
def path(request):
    return request.param


@pytest.fixture(scope="module")
def lesson(path):
    return nbformat.read(path, as_version=4)


def cells(lesson, kind):
    return [cell for cell in lesson.cells if cell.cell_type == kind]


def outputs(lesson):
    return [output for cell in cells(lesson, "code") for output in cell.outputs]


def text_of(output):
    return output.get("text") or output.get("data", {}).get("text/plain", "")


def shows_explorer(cell):
    return any(text_of(output).startswith("<Explorer ") for output in cell.get("outputs", []))


def test_it_is_valid_and_small(path, lesson):
    nbformat.validate(lesson)
    assert path.stat().st_size < 1.5e6
    assert lesson.cells[0].source.startswith("# ")


def test_it_was_run_from_top_to_bottom(lesson):
    counts = [cell.execution_count for cell in cells(lesson, "code")]
    assert counts == list(range(1, len(counts) + 1))
    assert "error" not in [output.output_type for output in outputs(lesson)]


def test_it_is_tidy(lesson):
    tidied = copy.deepcopy(lesson)
    tidy(tidied)
    same = tidied == lesson
    assert same, "Run python -m tools.refresh_lessons --no-run on it."


def test_it_has_slides(lesson):
    kinds = [cell.metadata.slideshow.slide_type for cell in lesson.cells]
    assert set(kinds) <= {"slide", "subslide", "fragment", "skip", "notes", ""}
    assert kinds[0] == "slide"
    assert kinds.count("slide") >= 4


def test_it_holds_no_local_paths_timings_or_addresses(lesson):
    local = r"(?<![\w.:/-])/(tmp|home|work|Users|root|usr|opt|var)/|\b[A-Z]:\\Users|site-packages"
    for cell in lesson.cells:
        assert not re.search(local, cell.source)
    for text in map(text_of, outputs(lesson)):
        assert not re.search(local + r"|Wall time|CPU times|per loop|it/s|s/it| at 0x", text), text


def test_every_picture_has_alt_text(lesson):
    for output in outputs(lesson):
        if "image/png" in output.get("data", {}):
            assert len(output.metadata["image/png"]["alt"]) >= 20
        else:
            assert not text_of(output).startswith(("<Explorer ", "<Figure "))
    for cell in cells(lesson, "markdown"):
        assert "![](" not in cell.source


def test_relative_links_lead_somewhere(path, lesson):
    prose = "\n".join(cell.source for cell in cells(lesson, "markdown"))
    prose = re.sub(r"```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$\n]*\$", "code", prose, flags=re.S)
    links = re.findall(r"\]\((?!\w+:|#)([^)#\s]+)", prose)
    assert links, "Link to the next lesson."
    assert not [link for link in links if not (path.parent / unquote(link)).exists()]
    # A student's folder holds the lessons and the released sheets, and nothing else.
    assert not [link for link in links if re.match(r"\.\./(?!exercises/release/)", link)]


def test_one_setup_cell_comes_first(lesson):
    assert "setup_notebook()" in cells(lesson, "code")[0].source


def test_it_has_all_the_parts_of_a_lesson(path, lesson):
    if path.stem.startswith("00"):
        assert "notation" in json.dumps(lesson.cells).lower()
        return
    prose = "\n".join(cell.source for cell in cells(lesson, "markdown"))
    headings = "\n".join(re.findall(r"^#+ .*", prose, flags=re.M))
    for part in ["Build it", "Explore", "Try it", "Break it", "Takeaways"]:
        assert part in headings
    explorers = sum(map(shows_explorer, lesson.cells))
    assert explorers >= 2
    assert prose.count("**Predict") >= 2
    assert prose.count("<details>") >= 2
    assert sum("Not attempted" in text_of(output) for output in outputs(lesson)) >= 2
    assert any(re.search(r"\bassert", cell.source) for cell in cells(lesson, "code"))


def test_it_has_the_parts_of_a_lesson(path, lesson):
    text = "\n".join(cell.source for cell in cells(lesson, "markdown"))
    parts = ["After this lesson you can", "**Prerequisites:**", "**Time:**", "**Next.**"]
    if not path.name.startswith("00"):
        parts += ["# Build it", "# Explore", "# Try it", "# Break it", "**How to notice.**"]
        parts += ["# Takeaways", "**Sources.**"]
        assert text.count("**Predict") >= sum(map(shows_explorer, lesson.cells)) >= 2
    assert [part for part in parts if part not in text] == []
