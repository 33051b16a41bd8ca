"""The first format."""

import uuid

import sqlalchemy as sa
from alembic import op

revision = "1"
down_revision = None

key = sa.PrimaryKeyConstraint


def _required(**columns: type[sa.types.TypeEngine]) -> list[sa.Column]:  # type: ignore[type-arg]
    return [sa.Column(name, kind, nullable=False) for name, kind in columns.items()]


def _optional(**columns: type[sa.types.TypeEngine]) -> list[sa.Column]:  # type: ignore[type-arg]
    return [sa.Column(name, kind) for name, kind in columns.items()]


def upgrade() -> None:
    _history()
    _monitoring()
    _diagnosis()
    _register()
    _people()


def _history() -> None:
    layout_id = sa.Column("id", sa.BigInteger, nullable=False, autoincrement=False)
    op.create_table("layouts", layout_id, *_required(names=sa.Text), key("id"))
    op.create_table(
        "samples",
        *_required(asset=sa.Text, ts_us=sa.BigInteger, layout=sa.BigInteger, packed=sa.LargeBinary),
        key("asset", "ts_us"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "sample_counts", *_required(asset=sa.Text, count=sa.BigInteger), key("asset"), sqlite_with_rowid=False
    )
    op.create_table(
        "summaries",
        *_required(asset=sa.Text, span_s=sa.Integer, start_s=sa.BigInteger, layout=sa.BigInteger),
        *_required(packed=sa.LargeBinary, thinned=sa.Boolean),
        *_optional(raw_since=sa.Double),
        key("asset", "span_s", "start_s"),
    )
    op.create_index("summaries_by_age", "summaries", ["span_s", "thinned", "raw_since", "start_s"])
    op.create_table(
        "unsummarised",
        *_required(span_s=sa.Integer, start_s=sa.BigInteger, asset=sa.Text),
        key("span_s", "start_s", "asset"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "journal",
        *_required(monitor=sa.Text, entry=sa.Integer, packed=sa.LargeBinary),
        key("monitor", "entry"),
    )


def _monitoring() -> None:
    identity = op.create_table("identity", *_required(id=sa.Text), key("id"))
    op.bulk_insert(identity, [{"id": uuid.uuid4().hex[:12]}])

    op.create_table("states", *_required(asset=sa.Text, state=sa.LargeBinary), key("asset"))

    op.create_table(
        "alarms",
        *_required(id=sa.Integer, asset=sa.Text, rule=sa.Text, raised_at=sa.Double, recorded_at=sa.Double),
        *_required(severity=sa.Text, detail=sa.Text, late=sa.Boolean, escalations=sa.Integer),
        *_optional(present_severity=sa.Text, signal=sa.Text, value=sa.Double, limit=sa.Double),
        *_optional(escalated_at=sa.Double, cleared_at=sa.Double),
        key("id"),
        sa.UniqueConstraint("asset", "rule", "raised_at", name="one_alarm"),
    )
    op.create_index("alarms_by_time", "alarms", ["raised_at"])
    op.create_index("alarms_by_end", "alarms", ["cleared_at"])
    op.create_table(
        "actions",
        *_required(id=sa.Integer, alarm_id=sa.Integer, deed=sa.Text, at=sa.Double, by=sa.Text),
        *_required(escalations=sa.Integer, severity=sa.Text, text=sa.Text),
        *_optional(until=sa.Double),
        key("id"),
        sa.ForeignKeyConstraint(["alarm_id"], ["alarms.id"]),
    )
    op.create_index("actions_by_alarm", "actions", ["alarm_id", "deed", "at"])
    op.create_index("actions_by_deed", "actions", ["deed"])

    op.create_table(
        "results",
        *_required(id=sa.Integer, asset=sa.Text, kind=sa.Text, subject=sa.Text, started_at=sa.Double),
        *_required(ended_at=sa.Double, verdict=sa.Text, log=sa.Text, summary=sa.Text, detail=sa.Text),
        key("id"),
        sa.UniqueConstraint("asset", "kind", "subject", "started_at", name="one_result"),
    )
    op.create_index("results_by_time", "results", ["ended_at"])
    op.create_index("results_by_kind", "results", ["kind", "ended_at"])

    op.create_table(
        "scenarios",
        *_required(id=sa.Integer, name=sa.Text, saved_at=sa.Double, settings=sa.Text, result=sa.Text),
        key("id"),
        sa.UniqueConstraint("name", name="one_scenario"),
    )
    op.create_table(
        "refusals",
        *_required(topic=sa.Text, reason=sa.Text, count=sa.BigInteger, last_at=sa.Double, payload=sa.Text),
        key("topic", "reason"),
    )
    op.create_table(
        "latest_messages",
        *_required(topic=sa.Text, at=sa.Double, payload=sa.LargeBinary, read=sa.Text, problems=sa.Text),
        key("topic"),
    )
    op.create_index("messages_by_time", "latest_messages", ["at"])
    op.create_table(
        "senders", *_required(monitor=sa.Text, name=sa.Text, memory=sa.Text), key("monitor", "name")
    )
    op.create_table(
        "counters",
        *_required(monitor=sa.Text, name=sa.Text, count=sa.BigInteger),
        key("monitor", "name"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "monitors", *_required(name=sa.Text, at=sa.Double), *_optional(link_problem=sa.Text), key("name")
    )
    op.create_table(
        "alarm_events",
        *_required(id=sa.Integer, alarm_id=sa.Integer, event=sa.Text, at=sa.Double),
        *_optional(severity=sa.Text),
        key("id"),
        sa.ForeignKeyConstraint(["alarm_id"], ["alarms.id"]),
    )
    op.create_index("events_by_alarm", "alarm_events", ["alarm_id"])


def _diagnosis() -> None:
    op.create_table(
        "findings",
        *_required(asset=sa.Text, fault=sa.Text, since=sa.Double, body=sa.Text),
        *_optional(until=sa.Double),
        key("asset", "fault", "since"),
    )
    op.create_index("findings_by_time", "findings", ["since"])
    op.create_table(
        "baseline_resets",
        *_required(id=sa.Integer, asset=sa.Text, at=sa.Double, by=sa.Text, why=sa.Text, renewed=sa.Text),
        key("id"),
    )


def _register() -> None:
    op.create_table(
        "hazards",
        *_required(
            asset=sa.Text,
            hazard=sa.Text,
            version=sa.Integer,
            at=sa.Double,
            by=sa.Text,
            why=sa.Text,
            body=sa.Text,
        ),
        key("asset", "hazard", "version"),
    )
    op.create_table(
        "inspections",
        *_required(
            id=sa.Integer,
            asset=sa.Text,
            hazard=sa.Text,
            at=sa.Double,
            by=sa.Text,
            passed=sa.Boolean,
            note=sa.Text,
        ),
        key("id"),
    )
    op.create_index("inspections_by_hazard", "inspections", ["asset", "hazard"])
    op.create_table(
        "configurations", *_required(id=sa.Integer, at=sa.Double, matrix=sa.Text, limits=sa.Text), key("id")
    )
    op.create_table(
        "audit",
        *_required(
            id=sa.Integer, at=sa.Double, by=sa.Text, kind=sa.Text, asset=sa.Text, what=sa.Text, why=sa.Text
        ),
        key("id"),
    )
    if op.get_bind().dialect.name == "postgresql":
        op.execute(
            """CREATE FUNCTION audit_refuses() RETURNS trigger LANGUAGE plpgsql AS
               $$ BEGIN RAISE EXCEPTION 'the audit trail is append-only'; END $$;
               CREATE TRIGGER audit_refuses BEFORE UPDATE OR DELETE OR TRUNCATE ON audit
               EXECUTE FUNCTION audit_refuses()"""
        )
        return
    for change in ("UPDATE", "DELETE"):
        op.execute(
            f"""CREATE TRIGGER audit_refuses_{change.lower()} BEFORE {change} ON audit BEGIN
                  SELECT RAISE(ABORT, 'the audit trail is append-only');
                END"""
        )


def _people() -> None:
    op.create_table("users", *_required(name=sa.Text, role=sa.Text, password_hash=sa.Text), key("name"))
    op.create_table(
        "tokens", *_required(hash=sa.Text, name=sa.Text), *_optional(expires_at=sa.Double), key("hash")
    )
    op.create_table(
        "outbox",
        *_required(
            id=sa.Integer, channel=sa.Text, due_at=sa.Double, title=sa.Text, body=sa.Text, attempts=sa.Integer
        ),
        *_optional(alarm_id=sa.Integer),
        key("id"),
    )
    op.create_table("marks", *_required(name=sa.Text, value=sa.Text), key("name"))
