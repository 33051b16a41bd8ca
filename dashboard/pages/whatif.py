"""What-if: will the battery last, and what should we buy or change?"""

from typing import Any
from urllib.parse import urlencode

from dashboard.pages.page import Address, Page, region
from dashboard.snapshot import Snapshot
from dashboard.whatif import form
from twin.errors import InputError
from twin.whatif.answer import hours
from twin.whatif.duty_map import MOST_RUNS
from twin.whatif.scenario import KEYS, MACHINE

_PATIENCE_S = 1.5  # a study that takes longer shows its progress


def content(snapshot: Snapshot, address: Address) -> dict[str, Any]:
    studies, query = snapshot.site.studies, address.query
    trolleys = {id_: each for id_, each in snapshot.presents.items() if each.asset.machine.is_a(MACHINE)}
    result: dict[str, Any] = {"title": "What-if", "job": None, "problem": ""}
    if present := trolleys.get(query.get("from", "")):
        how = "which is silent, so from full" if present.stale else "as it was when you chose it"
        source = f"{present.asset.name}, {how}"
        result["pin_address"] = f"/whatif?{form.query_for(form.settings_from(present), source=source)}"
        query = Address.of(result["pin_address"]).query
    try:
        scenario = form.scenario_of(query)
        job = studies.find(scenario)
        if job is None:
            job = studies.start(scenario)
            job.answered.wait(_PATIENCE_S)
        result |= {"job": job, "problem": job.problem}
    except InputError as error:
        result["problem"] = str(error)
    saved = snapshot.store.scenarios.all()
    return result | {
        "query": query,
        "arguments": urlencode(query),
        "form": form,
        "keys": KEYS,
        "hours": hours,
        "map_runs": MOST_RUNS,
        "trolleys": trolleys,
        "others": [each for each in studies.running() if each is not result["job"]],
        "saved": saved,
        "saved_keys": [key for key in KEYS if len({str(each.settings.get(key)) for each in saved}) > 1],
    }


PAGE = Page("whatif", "What-if", lambda: [region("whatif")], content)
