"""The one browser test of `make test`: `ngramlab lab` opens, and its first lesson answers a reader."""

from playwright.sync_api import expect

from tests.browser.servers import offline_page, run_all, serving_lab


def test_the_lab_asks_for_its_token_and_lesson_00_comes_to_life(browser, tmp_path):
    with (
        serving_lab(tmp_path, "light", NGRAMLAB_PNG="0") as lab,
        offline_page(browser, lab) as page,
    ):
        assert page.request.get(f"{lab.address}/api/contents").status == 403
        page.goto(f"{lab.address}/?token={lab.token}")
        notebook = page.locator(".jp-Notebook")
        expect(notebook.locator("h1").first).to_contain_text("00 · Start here", timeout=60_000)
        expect(notebook).not_to_contain_text("Error displaying widget")
        run_all(page)
        explorer = notebook.locator(".ngramlab-explorer", has_text="Guess first")
        explorer.get_by_role("button", name="Skip").click()
        expect(notebook.locator("details.after-guess")).to_have_attribute("open", "")
        explorer = notebook.locator(".ngramlab-explorer:has(.ngramlab-result:visible)")
        explorer.get_by_role("textbox").fill("in new")
        expect(notebook.locator(".ngramlab-picture", has_text="“in new”")).to_contain_text(
            "york", timeout=30_000
        )
