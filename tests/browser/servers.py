"""Start a Jupyter server or a static host on loopback, and open pages of it offline."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

import pytest

from ngramlab.views.display.stored import WEB

DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}


class Server(NamedTuple):
    address: str
    token: str


def write_settings(folder, theme):
    settings = {
        "notebook-extension/tracker": {"windowingMode": "contentVisibility"},
        "apputils-extension/themes": {"theme": f"JupyterLab {theme.title()}"},
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "docmanager-extension/plugin": {"autosave": False},
    }
    for name, values in settings.items():
        path = folder / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))


@contextmanager
def serving(program, home, theme="light", **variables):
    """Run a server's command, with all its files under `home`, and yield it once it answers."""
    write_settings(home / "settings", theme)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Server(f"http://127.0.0.1:{port}", secrets.token_hex(16))
    environment = os.environ | {
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(home / "workspaces"),
        "JUPYTER_DATA_DIR": str(home / "data"),
        "JUPYTER_CONFIG_DIR": str(home / "config"),
        "JUPYTER_TOKEN": server.token,
        "NGRAMLAB_PROGRESS": "1",
        "NGRAMLAB_PNG": "1",
    }
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"]
    with (home / "log").open("w") as log:
        process = subprocess.Popen(
            [*program, *options], env=environment | variables, stdout=log, stderr=log
        )
    try:
        for _ in range(240):
            try:
                DIRECT.open(f"{server.address}/api", timeout=5).close()
                break
            except OSError:
                time.sleep(0.25)
        else:
            pytest.fail((home / "log").read_text())
        yield server
    finally:
        process.terminate()
        process.wait(30)


def serving_lab(home, theme, **variables):
    """Run `ngramlab lab`, with this checkout's extension in place of any that is installed."""
    shutil.copytree(WEB / "lab", home / "data" / "labextensions" / "ngramlab")
    program = [sys.executable, "-m", "ngramlab.cli", "lab", str(home / "course"), "--"]
    options = ["--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    return serving([*program, *options], home, theme, JUPYTER_PREFER_ENV_PATH="0", **variables)


@contextmanager
def offline_page(browser, server):
    """Yield a laptop's page in a browser or in one of its profiles, and then stop the kernels."""
    page = browser.new_page()
    page.set_viewport_size(LAPTOP)
    page.set_default_timeout(60_000)
    try:
        yield page
    finally:
        stop_the_kernels(page, server)
        page.close()


def stop_the_kernels(page, server):
    address, token = server
    for session in page.request.get(f"{address}/api/sessions?token={token}").json():
        page.request.delete(f"{address}/api/sessions/{session['id']}?token={token}")


def command(page, name, **arguments):
    """Carry out one of JupyterLab's commands."""
    page.evaluate(
        "async ([n, a]) => { await jupyterapp.commands.execute(n, a) }", [name, arguments]
    )


def open_notebook(page, server, name):
    """Open a notebook in the JupyterLab that a page shows. If it shows none, load one for it."""
    if not page.url.startswith(server.address):
        workspace = name.partition(".")[0]
        page.goto(f"{server.address}/lab/workspaces/{workspace}/tree/{name}?token={server.token}")
        return
    command(page, "docmanager:open", path=name)
    page.wait_for_function(
        "name => jupyterapp.shell.currentWidget?.context?.path == name", arg=name
    )


def run_all(page):
    """Run every cell of the notebook that is open in JupyterLab or Notebook 7."""
    page.wait_for_function(
        "() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate("window.finished = false")
    page.evaluate(
        "() => { jupyterapp.commands.execute('notebook:run-all-cells').then(() => window.finished = true) }"
    )
    page.wait_for_function("() => window.finished", polling=250, timeout=600_000)


class PlainHost(SimpleHTTPRequestHandler):
    """A static host that knows only the oldest types of file, and notes what it is asked for."""

    def guess_type(self, path):
        is_known = path.endswith((".html", ".css", ".js"))
        return super().guess_type(path) if is_known else "application/octet-stream"

    def log_message(self, *_):
        self.server.asked.append(self.path)


@contextmanager
def hosting(folder):
    """Serve a folder below the root of a site, and yield the server, which has its `address`."""
    handler = partial(PlainHost, directory=folder.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.address = f"http://127.0.0.1:{server.server_port}/{folder.name}"
        server.asked = []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def reading(browser, host, **device):
    """Yield a new reader's page, which must ask nothing of any other host and raise no error."""
    context = browser.new_context(**({"viewport": LAPTOP} | device))
    context.set_default_timeout(60_000)
    faults = []
    origin = host.address.rpartition("/")[0] + "/"
    allowed = (origin, "data:", "blob:")
    context.on("request", lambda asked: asked.url.startswith(allowed) or faults.append(asked.url))
    context.on("weberror", lambda error: faults.append(error.error))
    try:
        yield context.new_page()
    finally:
        context.close()
    assert not faults
