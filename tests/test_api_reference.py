"""The API reference lists every public name, with its types and its inherited methods."""

import re

import pytest

import ngramlab as ng
from tests.browser.pages import built_book
from tools import api_reference


def test_every_public_name_is_on_one_subjects_page(tmp_path):
    api_reference.write_pages(tmp_path)
    pages = [(tmp_path / "api" / f"{key}.rst").read_text("utf-8") for key in api_reference.SUBJECTS]
    listed = [re.findall(r"~(\S+)", page) for page in pages]
    public = {
        f"{module.__name__}.{name}"
        for module in (ng, ng.datasets, ng.theory, ng.experiments, ng.views)
        for name in module.__all__
    }
    assert all(listed)
    assert sorted(sum(listed, [])) == sorted(public - {"ngramlab.datasets"})


def test_a_public_name_without_a_subject_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(ng, "__all__", [*ng.__all__, "stray"])
    monkeypatch.setattr(ng, "stray", lambda: None, raising=False)
    with pytest.raises(ValueError, match="ngramlab.stray is on no page"):
        api_reference.write_pages(tmp_path)


@pytest.mark.slow
def test_the_books_pages_show_types_and_inherited_methods():
    model, function = (
        (built_book() / "api" / f"ngramlab.{name}.html").read_text("utf-8")
        for name in ("KneserNey", "compare")
    )
    for method in ("fit", "perplexity", "get_params"):
        assert f'id="ngramlab.KneserNey.{method}"' in model
    assert re.search(r'n_jobs</strong>.{0,30}"classifier">int', function)
