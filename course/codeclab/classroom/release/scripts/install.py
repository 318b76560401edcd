"""Install this lab, and check that it works: python3 install.py [FOLDER]

Your answers are never touched, and the labs of earlier releases stay, so it is safe to run this
again.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

COURSE = "codeclab/labs/course.toml"
LAB_PARTS = ("codeclab/labs", "codeclab/assignments", "refcodecs")  # each has a folder for a lab


def run(failure: str, *command: object) -> str:
    environment = dict(os.environ, PYTHONUTF8="1")
    environment.pop("PYTHONPATH", None)
    words = [str(word) for word in command]
    done = subprocess.run(
        words, env=environment, capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode and not done.stdout.startswith("{"):  # a check that is to do exits with 1
        sys.exit(f"{(done.stdout + done.stderr)[-1500:]}\n{failure}")
    return done.stdout


def listed(course: str) -> "list[str]":
    import tomllib  # here, so that an older Python gets as far as being told

    return [lab for part in tomllib.loads(course)["part"] for lab in part["labs"]]


def set_aside(packages: Path, shelf: Path) -> None:
    """Copy the installed labs to where pip, which removes the last release, does not reach."""
    course = packages / COURSE
    if course.is_file() and any(packages.glob("codeclab-*+r*.dist-info")) and not shelf.exists():
        draft = shelf.with_suffix(".draft")
        shutil.rmtree(draft, ignore_errors=True)
        for part in LAB_PARTS:
            shutil.copytree(
                packages / part, draft / part, ignore=shutil.ignore_patterns("__pycache__")
            )
        draft.rename(shelf)


def put_back(packages: Path, shelf: Path, wheel: Path) -> str:
    """Restore the labs that this release does not hold, with what they need. Return its own lab."""
    with zipfile.ZipFile(wheel) as archive:
        new = listed(archive.read(COURSE).decode())
    if not shelf.exists():
        return new[-1]
    earlier = listed((shelf / COURSE).read_text(encoding="utf-8"))
    if set(earlier) - set(new):
        for part in LAB_PARTS:
            for path in filter(Path.is_file, (shelf / part).rglob("*")):
                target, lab = (
                    packages / path.relative_to(shelf),
                    path.relative_to(shelf / part).parts[0],
                )
                is_renewed = lab in new and part != "refcodecs"
                if not (is_renewed or target.exists()):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, target)
        labs = json.dumps(list(dict.fromkeys(earlier + new)), ensure_ascii=False)
        text = f'[[part]]\ntitle = "Your class"\nlabs = {labs}\n'
        (packages / COURSE).write_text(text, encoding="utf-8")
    shutil.rmtree(shelf)
    return new[-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path.home() / "codeclab")
    parser.add_argument("--format", choices=["notebook", "script"], help="for the new labs")
    options = parser.parse_args()
    if tuple(sys.version_info) < (3, 11):
        sys.exit("This needs Python 3.11 or later: https://www.python.org/downloads/")
    wheels = list(Path(__file__).resolve().parent.glob("codeclab-*.whl"))
    if len(wheels) != 1:
        sys.exit("Unzip the whole release into an empty folder, and run install.py there.")

    folder = options.folder.expanduser().resolve()
    environment = folder / ".venv"
    programs = environment / ("Scripts" if os.name == "nt" else "bin")
    python = programs / ("python.exe" if os.name == "nt" else "python")
    print(f"Installing in {folder}. The first time, this takes a few minutes.", flush=True)
    if not python.exists():
        try:
            advice = "Cannot make a Python environment. On Ubuntu: sudo apt install python3-venv"
            run(advice, sys.executable, "-m", "venv", environment)
        except BaseException:  # half an environment would pass for a whole one next time
            shutil.rmtree(programs, ignore_errors=True)
            raise
    broken = "The installation does not work: show these lines to your instructor."
    where = "import sysconfig; print(sysconfig.get_path('purelib'))"
    packages, shelf = Path(run(broken, python, "-P", "-c", where).strip()), environment / "earlier"
    set_aside(packages, shelf)
    advice = "The installation failed. Are you connected to the internet?"
    run(advice, python, "-m", "pip", "install", f"{wheels[0]}[notebook]")
    lab = put_back(packages, shelf, wheels[0])

    codeclab = [python, "-P", "-m", "codeclab"]
    was_here = (folder / lab).is_dir()
    chosen = ["--format", options.format] if options.format else []
    run(broken, *codeclab, "start", folder, *chosen)
    run(broken, python, "-P", "-c", "import codeclab.studio")
    skeleton = packages / "codeclab" / "assignments" / lab / f"{lab}.ipynb"
    report = json.loads(run(broken, *codeclab, "check", lab, "--answers", skeleton, "--json"))
    for exercise in report["exercises"]:
        if exercise["status"] not in ("todo", "blocked"):
            sys.exit(f"{exercise['name']}: {exercise['message']}\n{broken}")

    print(f"The lab {lab} is ready: the checks of its {len(report['exercises'])} exercises run.")
    if was_here:
        print(f"To put this release's lesson around your answers: codeclab update {lab}")
    print("Each time you work on it, type:\n")
    if os.name == "nt":
        print(f'    pushd "{folder}"\n    .venv\\Scripts\\activate')
    else:
        print(f"    cd {shlex.quote(str(folder))}\n    . .venv/bin/activate")
    print(f"    codeclab open {lab}")


if __name__ == "__main__":
    main()
