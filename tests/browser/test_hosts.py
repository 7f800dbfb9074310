"""One explorer in hosts other than JupyterLab. `make test-hosts` installs what these tests need.

NGRAMLAB_TEST_SERVER names the Python of an environment that has Notebook 7 and nbclassic, but not
anywidget. NGRAMLAB_TEST_WIDGETS7 names a folder that holds ipywidgets 7.7 and its front end.
"""

import json
import os
import shutil
import sys
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import run_kernel
from playwright.sync_api import expect

from ngramlab.views.display.stored import SCRIPT, WIDGET
from tests.browser.pages import keep_a_screenshot
from tests.browser.servers import offline_page, run_all, serving

pytestmark = pytest.mark.slow

EXPLORER = """
from ngramlab.views import Explorer, Guess, Sketch, stepper, table, text_box

def draw(word, size):
    sketch = Sketch(400, 60)
    sketch.box(0, 0, 40 * size, 40, "#0072B2")
    return sketch.chart(f"{word} at size {size}", "A box"), table({"letters": [len(word)]})

def ask(word):
    return Guess(f"How long is {word}?", str(len(word)), ["3", "4"])

explorer = Explorer(draw, word=text_box("Word", "fox"), size=stepper("Size", [1, 2, 3]))
explorer.after(ask)
"""
COMMENTARY = """<details class="after-guess"><summary>What to notice</summary>

Foxes are *short*.

</details>"""
ADVICE = "pip install anywidget"
SHARED = Path(sys.prefix) / "share" / "jupyter"
PATIENCE = 60_000


def needed(variable):
    if variable not in os.environ:
        pytest.skip("run `make test-hosts`")
    return Path(os.environ[variable]).absolute()


@contextmanager
def notebook_in(browser, home, host, *, anywidget=True, widgets7=False):
    """Yield a page on which a server of another environment has run the explorer in our kernel."""
    command = [needed("NGRAMLAB_TEST_SERVER"), "-m", host, "--allow-root", f"--notebook-dir={home}"]
    kernel = {"argv": [sys.executable, "-m", "ipykernel", "-f", "{connection_file}"]}
    if anywidget:
        for kind in ("labextensions", "nbextensions"):
            shutil.copytree(SHARED / kind / "anywidget", home / "data" / kind / "anywidget")
        (home / "config" / "nbconfig").mkdir(parents=True)
        enabled = {"load_extensions": {"anywidget/extension": True}}
        (home / "config" / "nbconfig" / "notebook.json").write_text(json.dumps(enabled))
    if widgets7:
        old = needed("NGRAMLAB_TEST_WIDGETS7")
        shutil.copytree(old / "share" / "jupyter", home / "data", dirs_exist_ok=True)
        kernel["env"] = {"PYTHONPATH": os.pathsep.join([str(old), *sys.path])}
    specification = {"name": "course", "display_name": "Course", "language": "python"}
    (home / "data" / "kernels" / "course").mkdir(parents=True)
    (home / "data/kernels/course/kernel.json").write_text(json.dumps(kernel | specification))
    cells = [nbformat.v4.new_code_cell(EXPLORER), nbformat.v4.new_markdown_cell(COMMENTARY)]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": specification})
    nbformat.write(notebook, home / "one.ipynb")

    if host == "notebook":
        command.append("--expose-app-in-browser")
    with (
        serving(command, home, JUPYTER_PREFER_ENV_PATH="0") as server,
        offline_page(browser, server) as page,
    ):
        if host == "notebook":
            page.goto(f"{server.address}/notebooks/one.ipynb?token={server.token}")
            run_all(page)
        else:
            page.goto(f"{server.address}/nbclassic/notebooks/one.ipynb?token={server.token}")
            page.wait_for_function(
                "() => window.Jupyter?.notebook?.kernel?.widget_manager"
                " && Jupyter.notebook.kernel.info_reply.status"
            )
            # The widget manager begins by asking the kernel for its widgets, and on the answer it
            # drops the view of any that a cell has shown meanwhile. A second answer comes later.
            page.evaluate("Jupyter.notebook.kernel.widget_manager._loadFromKernel()")
            page.evaluate("Jupyter.notebook.execute_all_cells()")
        expect(page.locator(".ngramlab-stored")).to_have_count(1, timeout=PATIENCE)
        yield page


@pytest.mark.parametrize(
    ("host", "widgets7"), [("notebook", False), ("nbclassic", False), ("nbclassic", True)]
)
def test_an_explorer_shows_once_and_only_after_its_guess(browser, tmp_path, host, widgets7):
    with notebook_in(browser, tmp_path, host, widgets7=widgets7) as page:
        chart = page.locator(".ngramlab-picture").first
        commentary = page.locator("details em")
        expect(page.get_by_text("Guess first. How long is fox?")).to_be_visible(timeout=PATIENCE)
        expect(page.locator(".ngramlab-stored:visible, img[src^='data:']:visible")).to_have_count(0)
        for part in (chart, commentary, page.get_by_text(ADVICE)):
            expect(part).to_be_hidden()

        page.get_by_role("button", name="3", exact=True).click()
        expect(chart).to_be_visible()
        expect(commentary).to_be_visible()
        page.get_by_role("button", name="Step").click()
        expect(chart).to_contain_text("fox at size 2", timeout=PATIENCE)
        expect(page.locator(".ngramlab-result")).to_be_visible()
        keep_a_screenshot(page, f"{host}-ipywidgets{7 if widgets7 else 8}")

        page.locator(".widget-text input").fill("wolf")
        expect(page.get_by_text("Guess first. How long is wolf?")).to_be_visible(timeout=PATIENCE)
        for part in (chart, commentary, page.locator(".ngramlab-result")):
            expect(part).to_be_hidden()


def test_a_server_without_anywidget_shows_the_fix_and_the_stored_picture(browser, tmp_path):
    with notebook_in(browser, tmp_path, "notebook", anywidget=False) as page:
        expect(page.get_by_text(ADVICE)).to_be_visible(timeout=PATIENCE)
        page.get_by_text("Show the picture").click()
        expect(page.get_by_alt_text("A box: fox at size 1")).to_be_visible()
        keep_a_screenshot(page, "without-anywidget")


# The least that a host does for an anywidget: it adds the style sheet, and calls `render`.
RENDER = """async ([state, content]) => {
    document.head.appendChild(document.createElement("style")).append(state._css);
    state.vega = new DataView(Uint8Array.from(state.vega).buffer);
    const listeners = {};
    window.update = (changes) => {
        Object.assign(content, changes);
        for (const name in changes) listeners[`change:${name}`]?.();
    };
    const shown = { get: (name) => content[name], on: (event, call) => (listeners[event] = call),
        set() {}, save_changes() {} };
    const model = { get: (name) => state[name], widget_manager: { get_model: async () => shown } };
    const address = URL.createObjectURL(new Blob([state._esm], { type: "text/javascript" }));
    (await import(address)).default.render({ model, el: document.body }) }"""


def messages_of(kernel, code):
    messages = []
    reply = kernel.execute_interactive(code, output_hook=messages.append, timeout=120)
    assert reply["content"]["status"] == "ok", reply["content"]
    return messages


@pytest.fixture
def address(tmp_path):
    """Serve an empty page, so that the frames have an origin in common."""
    (tmp_path / "index.html").write_text("<body>")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def test_an_explorer_works_with_each_output_in_a_frame_of_its_own(browser, address):
    """A stand-in for hosts such as Colab, whose frames get only the models that they display."""
    page = browser.new_page()
    page.goto(address)

    def new_frame(html):
        element = page.evaluate_handle(
            "document.body.appendChild(document.createElement('iframe'))"
        )
        frame = element.content_frame()
        frame.goto(address)
        frame.set_content(html)
        return frame

    with run_kernel() as kernel:
        messages_of(kernel, EXPLORER)  # So that the explorer under test is not the kernel's first.
        models = {}
        outputs = []
        for message in messages_of(kernel, EXPLORER):
            content = message["content"]
            if message["msg_type"] == "comm_open":
                names = [path[0] for path in content["data"]["buffer_paths"]]
                buffers = dict(zip(names, map(list, message["buffers"]), strict=True))
                models[content["comm_id"]] = content["data"]["state"] | buffers
            elif message["msg_type"] == "comm_msg":
                models[content["comm_id"]] |= content["data"]["state"]
            elif message["msg_type"] == "display_data":
                outputs.append(content["data"])
        changes = messages_of(kernel, "explorer.controls['size'].value = 3")

    widget, *copies, stand_in = outputs
    assert [models[copy[WIDGET]["model_id"]]["children"] for copy in copies] == [[], []]
    script = f"<body><script>var element = document.body; {stand_in[SCRIPT]}</script>"
    screen = models[widget[WIDGET]["model_id"]]["children"][-1].removeprefix("IPY_MODEL_")
    shown = models[screen]["content"].removeprefix("IPY_MODEL_")
    early = new_frame(script)
    expect(early.get_by_text("This is the last picture")).to_be_visible(timeout=PATIENCE)
    live = new_frame("<body>")
    live.evaluate(RENDER, [models[screen], models[shown]])
    late = new_frame(script)
    page.wait_for_timeout(2000)  # for as long as it waits for an answer
    for frame in (early, late):
        expect(frame.locator(".ngramlab-stored")).to_be_attached()
        expect(frame.locator(".ngramlab-stored")).to_be_hidden()
    live.get_by_role("button", name="Skip").click()
    chart = live.locator(".ngramlab-picture").first
    expect(chart).to_contain_text("fox at size 1", timeout=PATIENCE)
    for message in changes:
        if message["content"].get("comm_id") == shown:
            live.evaluate("changes => update(changes)", message["content"]["data"]["state"])
    expect(chart).to_contain_text("fox at size 3", timeout=PATIENCE)
    page.close()
