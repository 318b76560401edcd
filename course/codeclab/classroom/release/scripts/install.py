"""Install this lab, and check that it works: python3 install.py [FOLDER]

Your answers are never touched, so it is safe to run this again.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path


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
    advice = "The installation failed. Are you connected to the internet?"
    run(advice, python, "-m", "pip", "install", f"{wheels[0]}[notebook]")

    broken = "The installation does not work: show these lines to your instructor."
    codeclab = [python, "-P", "-m", "codeclab"]
    chosen = ["--format", options.format] if options.format else []
    run(broken, *codeclab, "start", folder, *chosen)
    newest = (
        "from codeclab import catalogue, studio; lab = catalogue.all_labs()[-1]; "
        "print(lab.id, lab.assignment / (lab.id + '.ipynb'), sep='\\n')"
    )
    lab, skeleton = run(broken, python, "-P", "-c", newest).splitlines()
    report = json.loads(run(broken, *codeclab, "check", lab, "--answers", skeleton, "--json"))
    for exercise in report["exercises"]:
        if exercise["status"] not in ("todo", "blocked"):
            sys.exit(f"{exercise['name']}: {exercise['message']}\n{broken}")

    print(f"The lab {lab} is ready: the checks of its {len(report['exercises'])} exercises run.")
    print("Each time you work on it, type:\n")
    if os.name == "nt":
        print(f'    pushd "{folder}"\n    .venv\\Scripts\\activate')
    else:
        print(f"    cd {shlex.quote(str(folder))}\n    . .venv/bin/activate")
    print(f"    codeclab open {lab}")


if __name__ == "__main__":
    main()
