import re
import subprocess
import sys
import tomllib

from docs.make_reference import PAGE, reference
from harness.runs.provenance import ROOT


def test_the_python_examples_run(tmp_path):
    pages = "".join((ROOT / "docs" / name).read_text() for name in ("analysis.md", "tuning.md"))
    blocks = re.findall(r"```python\n(.*?)```", pages, re.S)
    done = subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "outputs/python/report/index.html").exists()


def test_the_reference_is_that_of_the_code():
    assert PAGE.read_text() == reference(), "run make reference"


def test_the_paths_in_the_architecture_exist():
    text = (ROOT / "docs/architecture.md").read_text()
    paths = re.findall(r"`((?:algorithms|harness|instances|tests|docs)/[\w/.]+)`", text)
    assert len(paths) > 30 and [path for path in paths if not (ROOT / path).exists()] == []


def test_links_lead_to_files_and_headings():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            if heading:
                titles = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                assert heading in [title.lower().replace(" ", "-").replace(".", "") for title in titles], (
                    page,
                    heading,
                )


def test_the_dockerfile_copies_all_that_the_wheel_holds():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    copied = " ".join(re.findall(r"^COPY (.*) ", (ROOT / "examples/cluster/Dockerfile").read_text(), re.M)).split()
    assert set(build["targets"]["wheel"]["only-include"]) <= set(copied)
