"""Tells people of alarms and high risks, through an outbox and Apprise. It runs beside the web server.

One thread turns events into notices, and each channel has a thread that sends them. So a channel that
is down delays neither the monitor nor another channel. A crash just after sending may repeat one message.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from dashboard.site import Site
from dashboard.snapshot import SUPPRESSED, Snapshot
from dashboard.wording import Words, counted
from risk.performance import FLOOD_ABOVE, SLOT_S
from streams.channel import Channel
from streams.store import Store, StoreUnavailable
from streams.store.alarms import AlarmFilter
from streams.store.outbox import Notice
from twin.errors import InputError
from twin.rules import Severity

_POLL_S, _RATE_EVERY_S = 0.5, 15.0
_BETWEEN_MESSAGES_S, _IN_A_FLOOD_S = 5.0, 60.0
_LONGEST_BACK_OFF_S = 300.0
_MOST_LISTED = 30

log = logging.getLogger(__name__)


class Notifier:
    def __init__(self, site: Site, channels: Sequence[Channel]) -> None:
        """What happened before there were any channels is not sent."""
        self._site, self._channels, self._outbox = site, channels, site.store.outbox
        self._rated_at = 0.0
        self._outbox.keep_only([channel.name for channel in channels])
        if not channels:
            self._outbox.add([], None)
        elif self._outbox.mark() is None:
            self._outbox.add(
                [], {"event": self._outbox.last_event(), "high": sorted(self._high(Snapshot(site)))}
            )

    def run(self, stop: threading.Event) -> None:
        """Of several web servers, one notifies and the others stand by."""
        while not stop.is_set():
            with (
                suppress(StoreUnavailable, InputError),
                Store(self._site.store.backend) as own,
                own.holding(["notifier"]) as held,
            ):
                if held:
                    self._notify_while_held(own, stop)
            stop.wait(2 * _POLL_S)

    def _notify_while_held(self, holder: Store, stop: threading.Event) -> None:
        holder.limit_silence()
        lost = threading.Event()
        for work in (self.gather, *(Courier(self._site, channel).deliver for channel in self._channels)):
            threading.Thread(target=_repeat, args=(work, lost), daemon=True).start()
        try:
            while not stop.wait(_POLL_S):
                holder.identity()
        finally:
            lost.set()

    def gather(self, now: float) -> None:
        mark = self._outbox.mark() or {"event": 0, "high": []}
        events = self._outbox.events_after(mark["event"])
        if not events and now < self._rated_at + _RATE_EVERY_S:
            return
        snapshot, self._rated_at = Snapshot(self._site), now
        notices = [
            each
            for event in events
            if event.event in ("raised", "escalated")
            for each in self._of_alarm(event, now)
        ]
        high = self._high(snapshot)
        for key, (asset_id, title, body) in high.items():
            hearing = [
                each for each in self._channels if each.hazards and not each.after_s and each.covers(asset_id)
            ]
            notices += [Notice(each.name, now, title, body) for each in hearing if key not in mark["high"]]
        new_mark = {"event": events[-1].id if events else mark["event"], "high": sorted(high)}
        if new_mark != mark:
            self._outbox.add(notices, new_mark)

    def _of_alarm(self, event: Any, now: float) -> list[Notice]:
        plant, words = self._site.plant, Words(self._site.plant, now)
        alarm = self._site.store.alarms.find(AlarmFilter(event.alarm_id), now, 1)[0].alarm
        severity, rule = Severity(event.severity or alarm.severity), words.rule(alarm)
        title = f"{severity.capitalize()}: {rule.title}, {words.place(alarm)}"
        lines = [
            words.breach(alarm),
            f"Since {words.full_time(event.at)}{', reported late' * alarm.late}.",
            rule.action,
        ]
        body = "\n".join([*filter(None, lines), f"{plant.url}/alarms/{alarm.id}"])
        return [
            Notice(
                channel.name,
                now + channel.after_s,
                f"{'Not acknowledged. ' * bool(channel.after_s)}{title}",
                body,
                alarm.id,
            )
            for channel in self._channels
            if severity.rank >= channel.severity.rank and channel.covers(alarm.asset)
        ]

    def _high(self, snapshot: Snapshot) -> dict[str, tuple[str, str, str]]:
        return {
            (key := f"{risk.asset.id}/{risk.hazard.id}"): (
                risk.asset.id,
                f"Risk {risk.live.level}: {risk.hazard.title}, {risk.asset.name}",
                f"{' '.join(risk.reasons)}\nAssessed as {risk.assessed.level} ({risk.hazard.status}).\n"
                f"{snapshot.plant.url}/risk/{key}",
            )
            for risk in snapshot.risks
            if risk.matrix.tone(risk.live.level) == "high"
        }


class Courier:
    """Sends one channel's notices. All that are due go as one message, and it pauses longer in a flood."""

    def __init__(self, site: Site, channel: Channel) -> None:
        self._site, self._channel, self._sender = site, channel, channel.sender()
        self._not_before = 0.0
        self._sent_at: deque[float] = deque(maxlen=FLOOD_ABOVE + 1)

    def deliver(self, now: float) -> None:
        outbox = self._site.store.outbox
        if now < self._not_before or not (due := outbox.due(self._channel.name, now)):
            return
        wanted = [notice for notice in due if self._still_matters(notice, now)]
        if wanted and not self._send(wanted):
            attempts = max(notice.attempts for notice in due)
            self._not_before = now + min(2.0 ** min(attempts + 1, 20), _LONGEST_BACK_OFF_S)
            if not attempts:
                log.warning(
                    "The notification channel %r did not take a message. Trying again.", self._channel.name
                )
            outbox.settle(due, done=False)
            return
        outbox.settle(due, done=True)
        self._sent_at += [now] * len(wanted)
        flood = len(self._sent_at) > FLOOD_ABOVE and now - self._sent_at[0] < SLOT_S
        self._not_before = now + (_IN_A_FLOOD_S if flood else _BETWEEN_MESSAGES_S) * bool(wanted)

    def _still_matters(self, notice: Notice, now: float) -> bool:
        if notice.alarm_id is None:
            return True
        standing = self._site.store.alarms.find(AlarmFilter(notice.alarm_id), now, 1)[0].standing
        return standing.needs_attention if self._channel.after_s else standing.state not in SUPPRESSED

    def _send(self, notices: list[Notice]) -> bool:
        gravest = sorted(notices, key=lambda notice: "Critical: " not in notice.title)
        title, body = gravest[0].title, gravest[0].body
        if len(notices) > 1:
            title += f", and {len(notices) - 1} more"
            parts = [f"{notice.title}\n{notice.body}" for notice in gravest[:_MOST_LISTED]]
            left_out = [f"And {counted(len(notices) - _MOST_LISTED, 'other')}."] * (
                len(notices) > _MOST_LISTED
            )
            body = "\n\n".join(parts + left_out)
        one_line = " ".join(f"[{self._site.plant.name}] {title}".split())
        return bool(self._sender.notify(body, one_line, notify_type="warning", body_format="text"))


def _repeat(step: Callable[[float], None], stop: threading.Event) -> None:
    while not stop.wait(_POLL_S):
        try:
            step(time.time())
        except StoreUnavailable:
            continue  # the page and /healthz say so
        except Exception as error:  # its text might hold a channel's address
            log.error("Notifying failed with %s. Trying again.", type(error).__name__)
            stop.wait(10)
