"""How times, quantities and alarms are put to a person: labels and units, in the plant's time zone."""

from datetime import datetime

from risk.alarms import WHOLE_PLANT, Alarm
from streams.plant import Plant
from twin.data_rules import DATA_RULES
from twin.diagnosis.course import DAY_S, Forecast
from twin.rules import Rule
from twin.signals import Number, Signal


def duration(seconds: float) -> str:
    seconds = max(0, int(seconds))
    minutes, hours, days = seconds // 60, seconds // 3600, seconds // 86_400
    if days >= 2:
        return f"{days} days"
    if hours:
        return f"{hours} h {minutes % 60} min" if minutes % 60 else f"{hours} h"
    return f"{minutes} min" if minutes else f"{seconds} s"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


class Words:
    def __init__(self, plant: Plant, now: float) -> None:
        self._plant, self._now = plant, now

    def time(self, ts: float) -> str:
        moment, today = (datetime.fromtimestamp(each, self._plant.timezone) for each in (ts, self._now))
        if moment.date() == today.date():
            return f"{moment:%H:%M:%S}"
        year = "" if moment.year == today.year else f" {moment.year}"
        return f"{moment.day} {moment:%b}{year}, {moment:%H:%M}"

    def full_time(self, ts: float) -> str:
        return f"{datetime.fromtimestamp(ts, self._plant.timezone):%Y-%m-%d %H:%M:%S %Z}"

    def date(self, ts: float) -> str:
        return datetime.fromtimestamp(ts, self._plant.timezone).date().isoformat()

    def forecast(self, forecast: Forecast) -> str:
        """No finer than it is known."""
        years = [(each - self._now) / (365 * DAY_S) for each in forecast]
        if years[0] > 10:
            return "Over 10 years left"
        if years[1] <= 0:
            return "At its limit now"
        form = "%d %b %H:%M" if years[1] < 2 / 365 else "%d %b" if years[1] < 0.5 else "%b %Y"
        moments = (min(max(each, self._now), self._now + 36_500 * DAY_S) for each in forecast)
        earliest, latest = (
            datetime.fromtimestamp(each, self._plant.timezone).strftime(form).lstrip("0") for each in moments
        )
        return f"At its limit between {earliest} and {latest}"

    def asset(self, asset_id: str) -> str:
        if asset_id == WHOLE_PLANT:
            return "Whole plant"
        return self._plant.assets[asset_id].name if asset_id in self._plant.assets else asset_id

    def clock(self) -> str:
        return f"{datetime.fromtimestamp(self._now, self._plant.timezone):%H:%M:%S %Z}"

    def ago(self, ts: float) -> str:
        return "just now" if self._now - ts < 3 else f"{duration(self._now - ts)} ago"

    def place(self, alarm: Alarm) -> str:
        return self.asset(alarm.asset)

    def rule(self, alarm: Alarm) -> Rule:
        return self.rule_of(alarm.asset, alarm.rule)

    def rule_of(self, asset_id: str, rule_id: str) -> Rule:
        asset = self._plant.assets.get(asset_id)
        if rule := DATA_RULES.get(rule_id) or (asset and asset.rules.get(rule_id)):
            return rule
        name = rule_id.partition(".")[2]
        return Rule(name, name.replace("_", " ").capitalize(), "This rule is no longer in the plant file.")

    def signal(self, alarm: Alarm) -> Signal | None:
        asset = self._plant.assets.get(alarm.asset)
        return asset.machine.quantities.get(alarm.signal or "") if asset else None

    def breach(self, alarm: Alarm) -> str:
        """The value against the limit, or whatever else is known of the cause."""
        signal = self.signal(alarm)
        if not isinstance(signal, Number) or alarm.value is None or alarm.limit is None:
            return alarm.detail
        value, limit = signal.show(alarm.value, alarm.limit), signal.show(alarm.limit)
        return f"{signal.label} {_unbroken(value)}, {_unbroken(f'limit {limit}')}"


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")
