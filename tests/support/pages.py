"""Asks for a page's content as its own script does."""


def refresh(client, address, **options):
    request = {
        "output": "page-answer.data",
        "outputs": {"id": "page-answer", "property": "data"},
        "inputs": [{"id": "ask-page", "property": "data", "value": {"address": address}}],
        "changedPropIds": ["ask-page.data"],
    }
    return client.post("/_dash-update-component", json=request, **options)
