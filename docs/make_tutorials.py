"""Run the tutorials, and write their real output and pictures: python docs/make_tutorials.py

A block that opens with a file's name is saved as that file, and the other blocks of code are run. A
`text` block is replaced by the output of the last one. A picture's path is the tutorial's name, and
then the file's path in the folder where it ran. Give the names of tutorials to run only those.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TUTORIALS = Path(__file__).parent / "tutorials"
INTERPRETERS = {"python": sys.executable, "sh": "sh"}
SEARCH_PATH = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def rewrite(page: Path, folder: Path) -> None:
    output = ""

    def run(block: re.Match[str]) -> str:
        nonlocal output
        language, text = block.groups()
        if named := re.match(r"# (\S+\.\w+)\n", text):
            (folder / named[1]).write_text(text[named.end() :])
        elif language in INTERPRETERS:
            environment = os.environ | {"PATH": SEARCH_PATH, "COLUMNS": "88"}
            command = [INTERPRETERS[language], "-c", text]
            output = subprocess.check_output(
                command, cwd=folder, env=environment, text=True, stderr=subprocess.STDOUT
            )
        lines = output.replace(f"{folder}{os.sep}", "").strip("\n").splitlines()
        shown = "\n".join(line.rstrip() for line in lines)
        return f"```text\n{shown}\n```" if language == "text" else block[0]

    page.write_text(re.sub(r"(?ms)^```(\w+)\n(.*?)^```", run, page.read_text()))
    for picture in re.findall(rf"\]\({page.stem}/(\S+\.svg)\)", page.read_text()):
        target = TUTORIALS / page.stem / picture
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / picture, target)


if __name__ == "__main__":
    for tutorial in sorted(TUTORIALS.glob("*.md")):
        if tutorial.stem in (sys.argv[1:] or [tutorial.stem]):
            with tempfile.TemporaryDirectory() as scratch:
                rewrite(tutorial, Path(scratch).resolve())
