"""Prometheus metrics. They are read from the store, so they cover the monitor's process too."""

from collections import Counter
from collections.abc import Iterator

from flask import Blueprint, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from dashboard.site import Site
from dashboard.snapshot import Snapshot
from twin.rules import Severity


class _PlantCollector(Collector):
    def __init__(self, site: Site) -> None:
        self._site = site

    def collect(self) -> Iterator[Metric]:
        snapshot = Snapshot(self._site)
        yield GaugeMetricFamily("railtwin_up", "1 while /healthz answers 200", not snapshot.problems)
        if "store" not in snapshot.problems:
            yield from _data_metrics(snapshot)
            yield from _risk_metrics(snapshot)


def _data_metrics(snapshot: Snapshot) -> Iterator[Metric]:
    counters, counts = snapshot.store.counters(), snapshot.store.samples.counts()
    yield CounterMetricFamily("railtwin_messages", "Messages received", counters.get("messages", 0))
    yield CounterMetricFamily(
        "railtwin_messages_refused",
        "Messages refused, whole or in part",
        counters.get("messages_with_problems", 0),
    )
    samples = GaugeMetricFamily("railtwin_samples", "Distinct timestamps stored", labels=["asset"])
    stale = GaugeMetricFamily("railtwin_asset_stale", "1 while the asset is silent", labels=["asset"])
    missing = GaugeMetricFamily("railtwin_messages_missing", "By the gaps in `seq`", labels=["asset"])
    for id_, present in snapshot.presents.items():
        samples.add_metric([id_], counts.get(id_, 0))
        stale.add_metric([id_], present.stale)
        missing.add_metric([id_], present.missing_messages)
    yield from (samples, stale, missing)


def _risk_metrics(snapshot: Snapshot) -> Iterator[Metric]:
    standing = GaugeMetricFamily(
        "railtwin_alarms_standing", "Alarms whose condition holds", labels=["severity"]
    )
    severities = Counter(record.alarm.present_severity for record in snapshot.standing)
    for severity in Severity:
        standing.add_metric([severity.value], severities[severity])
    hazards = GaugeMetricFamily("railtwin_hazards", "Hazards at each live level", labels=["level"])
    levels = Counter(risk.live.level for risk in snapshot.risks)
    for level in snapshot.register.matrix.levels:
        hazards.add_metric([level], levels[level])
    yield from (standing, hazards)
    yield GaugeMetricFamily(
        "railtwin_alarms_unacknowledged", "Alarms nobody has acknowledged", len(snapshot.unacknowledged)
    )


def metrics(site: Site) -> Blueprint:
    routes, registry = Blueprint("metrics", __name__), CollectorRegistry()
    registry.register(_PlantCollector(site))

    @routes.get("/metrics")
    def scrape() -> Response:
        return Response(generate_latest(registry), content_type=CONTENT_TYPE_LATEST)

    return routes
