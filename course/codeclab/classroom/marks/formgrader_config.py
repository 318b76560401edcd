"""Making a running formgrader show the marks as they are, after `grade` has changed them.

Formgrader keeps one session with the database for as long as it runs, and that session keeps the
rows that it has read. The course's `nbgrader_config.py` is the one file of ours that it loads.
"""

from pathlib import Path

from codeclab import files

NAME = "nbgrader_config.py"
_FUNCTION = "def read_the_gradebook_afresh"
# It imports nothing of ours, since Jupyter may be installed apart from codeclab.
_AFRESH = f'''

{_FUNCTION}(handler):
    """After each request, formgrader forgets what it read, so a regrade needs no restart."""
    if gradebook := handler.settings.get("nbgrader_gradebook"):
        gradebook.close()


import sys  # noqa: E402

if formgrader := sys.modules.get("nbgrader.server_extensions.formgrader.base"):
    formgrader.BaseHandler.on_finish = read_the_gradebook_afresh
'''


def keep_current(course: Path) -> None:
    """Add this to the course's configuration, once. What the instructor wrote there stays."""
    path = course / NAME
    if path.is_file() and _FUNCTION.encode() not in (config := files.read_bytes(path)):
        files.write(path, config + _AFRESH.encode())
