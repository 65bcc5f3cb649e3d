"""Run each example, and write gallery.md with the first panels of its overviews.

Arguments: a folder for the runs, and perhaps the names of the only examples to run.
"""

import base64
import re
import subprocess
import sys
from pathlib import Path

import yaml

from hookechain.pages.page import tiles_of
from hookechain.run.examples import all_examples, question_of

DOCS = Path(__file__).parent
PANELS = 3
LEAD = """# Gallery

Each example has a question, and the first panels of its overview answer it. `hookechain examples`
lists them with their forecast times. Run a command in an empty folder, and open
`results/experiments/index.html` for the whole page. `make gallery` draws this page.
"""


def run(name: str, folder: Path) -> list[bytes]:
    """The first panels, shared among its experiments."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "config.yaml").unlink(missing_ok=True)
    for arguments in ["init", "--example", name], ["run", "--cores", "all"]:
        subprocess.run([sys.executable, "-m", "hookechain", *arguments], cwd=folder, check=True)
    experiments = sorted(yaml.safe_load((folder / "config.yaml").read_text("utf-8"))["only"])
    overviews = [folder / "results/experiments" / each / "overview.png" for each in experiments]
    page = (folder / "results/experiments/index.html").read_text("utf-8")
    shared = re.findall(r'(?s)id="both-ways".*?base64,([^"]*)', page)
    own = [tile for each in overviews for tile in tiles_of(each)[: PANELS // len(overviews)]]
    return [*map(base64.b64decode, shared), *own]


def section(name: str, example: Path) -> str:
    files = sorted((DOCS / "gallery").glob(f"{name}-*.png"))
    images = "\n".join(
        f'<img src="gallery/{file.name}" width="320" alt="Panel {number} of {name}">'
        for number, file in enumerate(files, 1)
    )
    command = f"hookechain init --example {name} && hookechain run --cores 2"
    return f"\n## {name}\n\n{question_of(example)}\n\n{images}\n\n```sh\n{command}\n```\n"


if __name__ == "__main__":
    folder, *chosen = sys.argv[1:]
    (DOCS / "gallery").mkdir(exist_ok=True)
    for name in chosen or all_examples():
        tiles = run(name, Path(folder, name))
        for file in (DOCS / "gallery").glob(f"{name}-*.png"):
            file.unlink()
        for number, tile in enumerate(tiles, 1):
            (DOCS / "gallery" / f"{name}-{number}.png").write_bytes(tile)
    sections = (section(name, example) for name, example in all_examples().items())
    (DOCS / "gallery.md").write_text(LEAD + "".join(sections), "utf-8")
