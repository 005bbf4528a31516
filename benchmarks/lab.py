"""JupyterLab on loopback and Chromium, for the drag benchmark and the browser tests."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[1]
_BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def environment(home: Path) -> dict[str, str]:
    """Return an environment in which Jupyter keeps all its files under `home`."""
    kinds = ("JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES")
    return os.environ | {f"{kind}_DIR": str(home / f".{kind}") for kind in kinds}


@contextlib.contextmanager
def serve(home: Path, command: Callable[[list[str]], list[str]]) -> Iterator[str]:
    """Run command(JupyterLab's flags) to serve the folder `home`, and yield the address."""
    flags = [
        *("--no-browser", "--ip=127.0.0.1", "--port=0", f"--ServerApp.root_dir={home}"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly", "--log-level=ERROR"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    env = environment(home)
    with subprocess.Popen(command(flags), cwd=ROOT, env=env) as process:
        info = {"pid": process.pid}
        try:
            info = _server(process, Path(env["JUPYTER_RUNTIME_DIR"]))
            yield f"{info['url']}?token={info['token']}"
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.kill(info["pid"], signal.SIGTERM)
                try:
                    process.wait(60)
                except subprocess.TimeoutExpired:  # it hangs if stopped while a kernel restarts
                    os.kill(info["pid"], getattr(signal, "SIGKILL", signal.SIGTERM))


def _server(process: subprocess.Popen[bytes], runtime: Path) -> Any:
    for _ in range(3000):
        if process.poll() is not None:
            raise RuntimeError("JupyterLab ended before it was ready.")
        for path in runtime.glob("jpserver-*.json"):
            with contextlib.suppress(json.JSONDecodeError):
                return json.loads(path.read_text())
        time.sleep(0.1)
    raise TimeoutError("JupyterLab did not start.")


def chromium() -> str | None:
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _BROWSERS)), None)


@contextlib.contextmanager
def new_page(scale: int = 1) -> Iterator[Any]:
    """Yield a Playwright page, with `scale` pixels of the screen to one of the page."""
    from playwright.sync_api import sync_playwright

    if not chromium():
        raise RuntimeError("Install Chromium, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1400, "height": 1300}, device_scale_factor=scale)
        page.set_default_timeout(90_000)
        yield page
        browser.close()


def open_notebook(page: Any, address: str, name: str) -> None:
    """Open a notebook alone, and wait for its kernel."""
    page.goto(address.replace("?", f"lab/tree/{name}?reset&"))
    page.locator("#jp-main-statusbar", has_text="Idle").wait_for()


def choose(page: Any, menu: str, item: str) -> None:
    page.get_by_role("menuitem", name=menu, exact=True).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


def write_notebook(path: Path, *cells: str) -> None:
    import nbformat

    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    code = [nbformat.v4.new_code_cell(cell) for cell in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=code, metadata=kernel), path)


def drag(page: Any, slider: Any, seconds: float) -> None:
    """Drag a slider from its left end to its right, with up to 60 mouse events a second."""
    track = slider.locator(".noUi-base").bounding_box()
    y = track["y"] + track["height"] / 2
    slider.locator(".noUi-handle").hover()
    page.mouse.down()
    start = time.perf_counter()
    while (share := (time.perf_counter() - start) / seconds) < 1:
        page.mouse.move(track["x"] + share * track["width"], y)
        time.sleep(-(time.perf_counter() - start) % (1 / 60))
    page.mouse.move(track["x"] + track["width"] + 20, y)
    page.mouse.up()
