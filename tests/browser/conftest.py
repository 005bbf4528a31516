"""JupyterLab on loopback, started by `make lab` on a copy of the notebooks, and a browser."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module", params=["untrusted", "trusted"])
def lab(request, tmp_path_factory):
    """Yield the address that `make lab` opens."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(ROOT / "notebooks", home / "notebooks")
    kinds = ("JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES")
    env = os.environ | {f"{kind}_DIR": str(home / f".{kind}") for kind in kinds}
    if request.param == "trusted":
        subprocess.run(["jupyter", "trust", *home.glob("notebooks/*.ipynb")], env=env, check=True)
    flags = [
        f"--no-browser --ip=127.0.0.1 --port=0 --ServerApp.root_dir='{home}'",
        "--LabApp.news_url=None --LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = ["make", "lab", "LAB_FLAGS=" + " ".join(flags)]
    with subprocess.Popen(command, cwd=ROOT, env=env, start_new_session=True) as server:
        try:
            yield _address(server, Path(env["JUPYTER_RUNTIME_DIR"]))
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGTERM)


def _address(server, runtime):
    for _ in range(3000):
        assert server.poll() is None, "make lab ended"
        for path in runtime.glob("jpserver-*.json"):
            with contextlib.suppress(json.JSONDecodeError):
                info = json.loads(path.read_text())
                return f"{info['url']}?token={info['token']}"
        time.sleep(0.1)
    raise TimeoutError("JupyterLab did not start")


@pytest.fixture
def page():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    assert path, "Install Chromium, or set CHROMIUM to its path."
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        yield browser.new_page(viewport={"width": 1400, "height": 1300})
        browser.close()
