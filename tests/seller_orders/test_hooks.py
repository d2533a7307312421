"""What other apps say about cancelling an order."""

from seller_orders import hooks


def test_one_apps_warning_does_not_hide_anothers(monkeypatch):
    vetoes = [lambda _: "Kibo fulfils it.", lambda _: "", lambda _: "It has a label."]
    monkeypatch.setattr(hooks, "AUTO_CANCEL_VETOES", vetoes)
    assert hooks.veto(None) == "Kibo fulfils it. It has a label."
