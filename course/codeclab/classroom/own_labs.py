"""Recording in a course folder which labs are the instructor's: copies, and labs of their own."""

import sys
from pathlib import Path

from codeclab import catalogue, files
from codeclab.catalogue import CLASS_SETTINGS

# A course folder without this file may rely on CODECLAB_LABS for its version of a built-in lab.
_SETTLED = Path("private", "labs-are-recorded")


def record(course: Path, lab: Path) -> None:
    """Make this folder the class's lab of its name. The settings keep their comments."""
    import tomlkit

    path, lab, course = course / CLASS_SETTINGS, lab.resolve(), course.resolve()
    settings = tomlkit.parse(files.read_text(path))
    place = lab.relative_to(course) if lab.is_relative_to(course) else lab
    labs = settings.setdefault("labs", tomlkit.table(is_super_table=True))
    if lab.name in labs:
        labs[lab.name]["folder"] = place.as_posix()
    else:
        labs[lab.name] = {"folder": place.as_posix()}
    files.write(path, tomlkit.dumps(settings))


def adopt(course: Path) -> None:
    """Record each of the class's labs that only CODECLAB_LABS supplies, and say so."""
    offered, known = catalogue.environment_labs(), catalogue.installed_or_added(course)
    recorded, is_settled = catalogue.class_labs(course), (course / _SETTLED).exists()
    tables = catalogue.read_toml(course / CLASS_SETTINGS).get("labs")
    for name, table in tables.items() if isinstance(tables, dict) else ():
        if name not in offered or not isinstance(table, dict):
            continue
        folder = offered[name].resolve()
        if name in known and known[name].resolve() == folder:
            continue
        if name in recorded or (name in known and is_settled):
            note = f"CODECLAB_LABS is ignored for {name}: this class's is {known[name]}."
        else:
            record(course, folder)
            note = (
                f"{course / CLASS_SETTINGS} now records that the lab {name} is {folder}, "
                "so it needs no CODECLAB_LABS."
            )
        print(note, file=sys.stderr)


def settle(course: Path) -> None:
    """From here on, no lab that the class has gives way to one of CODECLAB_LABS."""
    files.write(course / _SETTLED, "class.toml says which labs this class does.\n")
