"""A run of an edited model says so if a policy alone has another value than in the run."""

import tradlife
from tradlife.engine.recording import rewriting


def test_edit_that_is_recorded_wrongly_gets_a_notice(book, edited_model, monkeypatch, tmp_path):
    def doubts(model):
        return [notice for notice in tradlife.value(book, model=model).notices if "do not rely" in notice]

    model = edited_model("Assumptions", "* Sensitivity.lapse", "* Sensitivity.lapse * (2 if age(t) in (50, 51) else 1)")
    assert doubts(model) == []
    monkeypatch.setenv("TRADLIFE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setitem(rewriting.HELPERS, "_is_in", lambda *_: False)
    (notice,) = doubts(model)
    assert "policy T1 has a pv_net_cf(0) of" in notice
