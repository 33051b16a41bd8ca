"""Against a mail server and a webhook of the test's own, on loopback."""

import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller

from dashboard.notifying import Courier, Notifier
from dashboard.site import Site
from risk.lifecycle import Deed
from streams.channel import Channel
from tests.support.processes import free_port, wait_for
from tests.support.timeline import Timeline, asset_of
from twin.rules import Severity

pytestmark = pytest.mark.both_databases


@pytest.fixture
def webhook():
    hook = SimpleNamespace(status=200, titles=[], tries=0)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            hook.titles += [message["title"].partition("] ")[2]] * (hook.status == 200)
            hook.tries += 1
            self.send_response(hook.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        hook.url = f"json://127.0.0.1:{server.server_port}/s3cret"
        yield hook
        server.shutdown()


@pytest.fixture
def mail():
    box = SimpleNamespace(messages=[])

    class Handler:
        async def handle_DATA(self, _server, _session, envelope):
            box.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
            return "250 OK"

    server = Controller(Handler(), hostname="127.0.0.1", port=free_port())
    server.start()
    box.url = f"mailto://127.0.0.1:{server.port}?from=twin@works.example&to=shift@works.example"
    yield box
    server.stop()


def notifying(timeline, webhook, **settings):
    """A function that does a round of the notifier's work at some second of the timeline."""
    site, channel = Site(timeline.plant, timeline.store), Channel("hook", webhook.url, **settings)
    notifier, courier = Notifier(site, [channel]), Courier(site, channel)

    def work_at(second):
        notifier.gather(timeline.start + second)
        courier.deliver(timeline.start + second)
        return webhook.titles

    return work_at


def test_an_alarm_and_a_hazard_turning_high_are_sent_once_across_a_restart(live, webhook):
    live.at(90, motor_temp_c=160)  # from before there was a channel
    work_at = notifying(live, webhook)
    live.at(100, load_kg=10_900)
    assert work_at(100) == ["Critical: Overload, Trolley, and 1 more"]
    assert len(notifying(live, webhook)(200)) == 1


def test_a_channel_hears_only_its_severity_and_assets(live, webhook):
    plant = Timeline(live.asset, live.store, start=live.start, others=[asset_of("trolley", "other")])
    work_at = notifying(plant, webhook, severity=Severity.CRITICAL, assets=["trol*"], hazards=False)
    plant.hold(90, 95, motor_temp_c=135)
    plant.send(96, {"load_kg": 10_900}, "railtwin/other/telemetry")
    assert work_at(96) == []
    plant.at(97, motor_temp_c=160)
    assert work_at(97) == ["Critical: Motor hot, Trolley"]


@pytest.mark.parametrize(
    ("deed", "sent"), [(Deed.COMMENT, 1), (Deed.ACKNOWLEDGE, 0), (Deed.REMOVE_FROM_SERVICE, 0)]
)
def test_only_what_stays_unacknowledged_is_escalated(live, webhook, deed, sent):
    work_at = notifying(live, webhook, after_s=600)
    live.at(100, load_kg=10_900)
    assert work_at(100) == work_at(699) == []
    live.store.alarms.act(1, deed, "tester", live.now, "why")
    assert work_at(701) == ["Not acknowledged. Critical: Overload, Trolley"] * sent


def test_a_flood_is_grouped(live, webhook):
    work_at = notifying(live, webhook, hazards=False)
    for second in range(0, 400, 2):
        live.at(second - 300, motor_temp_c=160 * (second % 10 == 0))
        work_at(second)
    work_at(500)
    assert (
        len(live.alarms)
        == 40
        == sum(1 + int(title.split()[-2]) if "more" in title else 1 for title in webhook.titles)
    )
    assert len(webhook.titles) < 18


def test_a_failing_channel_is_retried_with_back_off_and_shown(live, webhook):
    work_at, webhook.status = notifying(live, webhook, hazards=False), 500
    live.at(100, load_kg=10_900)
    for second in range(100, 130):
        work_at(second)
    assert (webhook.tries, live.store.outbox.failing()) == (4, {"hook": 1})
    webhook.status = 200
    assert work_at(131) == ["Critical: Overload, Trolley"]
    assert live.store.outbox.failing() == {}


def test_a_running_plant_mails_past_a_dead_webhook_and_logs_no_secret(mosquitto, run_plant, mail, webhook):
    webhook.status = 500
    channels = f'[notify.hook]\nurl = "{webhook.url}"\n[notify.mail]\nurl_env = "MAIL"\nhazards = false\n'
    assets = '[assets.a]\ntype = "trolley"\nname = "<b>Hall\\r\\nBcc: other@works.example"\n'
    plant = run_plant(
        f'url = "{mosquitto.url}"', channels + assets, environment={"MAIL": mail.url}
    ).wait_until_healthy()
    mosquitto.publish("a", {"load_kg": 10_900})
    (message,) = wait_for(lambda: mail.messages)
    assert message["Subject"] == "[Workshop] Critical: Overload, <b>Hall Bcc: other@works.example"
    assert message["Bcc"] is None
    assert f"{plant.url}/alarms/1" in message.get_body().get_content()
    wait_for(lambda: "did not take a message" in plant.output)
    assert "s3cret" not in plant.output
