import json
import sys

from tests.browser.harness import running
from tests.server.visitor import fetch


def test_lab_serves_a_copy_of_the_notebooks_behind_a_token(tmp_path):
    folder = tmp_path / "my course"
    command = [sys.executable, "-m", "biso_viz", "lab", folder, "--no-browser", "--port", 0]
    private = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA")}
    with running(command, env=private) as server:
        assert fetch(server, "/api/contents")[0] == 403
        listing = json.loads(fetch(server, f"/api/contents?token={server.token}")[2])
        assert "dashboard.ipynb" in [entry["name"] for entry in listing["content"]]
        assert (folder / "dashboard.ipynb").is_file()
