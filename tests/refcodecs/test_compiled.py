from refcodecs.common.compiled import compiled, inlined
from refcodecs.common.compiled_cache import fingerprint


def test_the_cache_is_keyed_on_all_that_a_file_imports_and_on_nothing_else(tmp_path):
    sources = {
        "top.py": "from pack import middle",
        "middle/__init__.py": "from .inner import STEP",
        "middle/inner.py": "import pack.bottom",
        "bottom.py": "STEP = 1",
        "apart.py": "STEP = 1",
    }

    def key(edited):
        package = tmp_path / str(edited).replace("/", "-") / "pack"
        (package / "middle").mkdir(parents=True)
        for name, text in sources.items():
            (package / name).write_text(text + " # edited" * (name == edited), encoding="utf-8")
        return fingerprint(package / "top.py", package)

    unedited = key(None)
    assert [name for name in sources if key(name) == unedited] == ["apart.py"]


@inlined
def _double(x):
    return 2 * x


@compiled
def _quadruple(x):
    return _double(_double(x))


def test_a_compiled_loop_calls_an_inlined_step():
    assert (_quadruple(3), _double(3)) == (12, 6)
