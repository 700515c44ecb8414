"""The page in a real browser."""

from tests.support import step_block


def test_a_dropped_model_is_listed_and_offers_a_plan(page, tmp_path):
    page.drop(step_block.write_model(tmp_path / "block.obj"))
    assert "block.obj" in page.text("#file-list")
    assert page.text("#build") == "Build a plan"
