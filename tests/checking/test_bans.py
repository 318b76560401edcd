import subprocess
import sys

PROGRAM = """
import sys, scipy
from codeclab.checking.running.bans import Bans, Refusal
from codeclab.withholding import Sight
Bans(["scipy.linalg"], Sight("toy", [], [])).impose()
print("scipy.linalg" in sys.modules)
try:
    scipy.linalg.inv([[1]])
except Refusal as refusal:
    print(refusal)
"""


def test_a_banned_module_is_not_imported_until_the_answer_asks_for_it():
    early, refusal = subprocess.check_output([sys.executable, "-c", PROGRAM]).splitlines()
    assert early == b"False" and refusal.startswith(b"scipy.linalg.inv is not allowed")
