import re
from collections import Counter
from pathlib import Path

import pytest

from biso_viz.figures import assets

WEB = Path(assets.__file__).parents[1] / "web"


@pytest.mark.parametrize("entry", sorted(path.name for path in WEB.glob("*.js")))
def test_a_joined_script_imports_nothing_and_declares_each_name_once(entry):
    """A linter sees the files one by one, and the browser sees them in one scope."""
    script = assets.script(entry)
    assert not re.search("^import ", script, re.MULTILINE)
    names = re.findall(r"^(?:const|let|class|(?:async )?function) (\w+)", script, re.MULTILINE)
    assert [name for name, count in Counter(names).items() if count > 1] == []


@pytest.mark.parametrize("name", sorted(path.name for path in WEB.glob("*.css")))
def test_a_style_sheet_holds_what_it_imports(name):
    styles = assets.styles(name)
    assert "@import" not in styles
    for imported in re.findall(r'@import "(.*)"', (WEB / name).read_text(encoding="utf-8")):
        assert (WEB / imported).read_text(encoding="utf-8") in styles
