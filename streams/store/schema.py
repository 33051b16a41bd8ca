"""The tables as they are today. `migrations/` brings any older store here, and a test keeps the two equal.

Times are seconds since 1970 in UTC. A sample's time is whole microseconds, because it is a key.
"""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

VERSION = 1
VERSION_TABLE = "railtwin_version"

metadata = MetaData()

identity = Table("identity", metadata, Column("id", Text, primary_key=True))

# The monitor writes these.

layouts = Table(
    "layouts",
    metadata,
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("names", Text, nullable=False),  # JSON: the signals, and the estimates
)

samples = Table(
    "samples",
    metadata,
    Column("asset", Text, primary_key=True),
    Column("ts_us", BigInteger, primary_key=True),
    Column("layout", BigInteger, nullable=False),
    Column("packed", LargeBinary, nullable=False),  # MessagePack: a value for each of the layout's names
    sqlite_with_rowid=False,
)

summaries = Table(
    "summaries",
    metadata,
    Column("asset", Text, primary_key=True),
    Column("span_s", Integer, primary_key=True),  # a minute or an hour
    Column("start_s", BigInteger, primary_key=True),
    Column("layout", BigInteger, nullable=False),
    Column("packed", LargeBinary, nullable=False),  # STATISTICS for each of the layout's names
    Column("thinned", Boolean, nullable=False),  # what it was made from has been dropped
    Column("raw_since", Double),  # for an hour whose raw samples are kept: when it was last written
    Index("summaries_by_age", "span_s", "thinned", "raw_since", "start_s"),
)

unsummarised = Table(
    "unsummarised",
    metadata,
    Column("span_s", Integer, primary_key=True),
    Column("start_s", BigInteger, primary_key=True),
    Column("asset", Text, primary_key=True),
    sqlite_with_rowid=False,
)

journal = Table(  # the messages that the saved states have not seen
    "journal",
    metadata,
    Column("monitor", Text, primary_key=True),
    Column("entry", Integer, primary_key=True),
    Column("packed", LargeBinary, nullable=False),  # MessagePack
)

sample_counts = Table(
    "sample_counts",
    metadata,
    Column("asset", Text, primary_key=True),
    Column("count", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)

states = Table(
    "states",
    metadata,
    Column("asset", Text, primary_key=True),
    Column("state", LargeBinary, nullable=False),  # a WatchState, in MessagePack
)

alarms = Table(
    "alarms",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("asset", Text, nullable=False),
    Column("rule", Text, nullable=False),
    Column("raised_at", Double, nullable=False),
    Column("recorded_at", Double, nullable=False),
    Column("severity", Text, nullable=False),
    Column("present_severity", Text),
    Column("signal", Text),
    Column("value", Double),
    Column("limit", Double),
    Column("detail", Text, nullable=False),
    Column("late", Boolean, nullable=False),
    Column("escalations", Integer, nullable=False),
    Column("escalated_at", Double),
    Column("cleared_at", Double),
    UniqueConstraint("asset", "rule", "raised_at", name="one_alarm"),
    Index("alarms_by_time", "raised_at"),
    Index("alarms_by_end", "cleared_at"),
)

alarm_events = Table(
    "alarm_events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("alarm_id", Integer, ForeignKey("alarms.id"), nullable=False),
    Column("event", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("severity", Text),  # from then on
    Index("events_by_alarm", "alarm_id"),
)

results = Table(  # the command line adds those from logs
    "results",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("asset", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("started_at", Double, nullable=False),
    Column("ended_at", Double, nullable=False),
    Column("verdict", Text, nullable=False),
    Column("log", Text, nullable=False),  # the file's name; empty for live data
    Column("summary", Text, nullable=False),  # JSON of a Result, less its table
    Column("detail", Text, nullable=False),  # JSON of its table
    UniqueConstraint("asset", "kind", "subject", "started_at", name="one_result"),
    Index("results_by_time", "ended_at"),
    Index("results_by_kind", "kind", "ended_at"),
)

findings = Table(
    "findings",
    metadata,
    Column("asset", Text, primary_key=True),
    Column("fault", Text, primary_key=True),
    Column("since", Double, primary_key=True),
    Column("until", Double),
    Column("body", Text, nullable=False),  # JSON of a Finding
    Index("findings_by_time", "since"),
)

refusals = Table(
    "refusals",
    metadata,
    Column("topic", Text, primary_key=True),
    Column("reason", Text, primary_key=True),
    Column("count", BigInteger, nullable=False),
    Column("last_at", Double, nullable=False),
    Column("payload", Text, nullable=False),
)

latest_messages = Table(
    "latest_messages",
    metadata,
    Column("topic", Text, primary_key=True),
    Column("at", Double, nullable=False),
    Column("payload", LargeBinary, nullable=False),
    Column("read", Text, nullable=False),  # JSON
    Column("problems", Text, nullable=False),  # JSON
    Index("messages_by_time", "at"),
)

senders = Table(  # what a monitor must remember of them, such as Sparkplug's aliases
    "senders",
    metadata,
    Column("monitor", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("memory", Text, nullable=False),  # JSON
)

counters = Table(
    "counters",
    metadata,
    Column("monitor", Text, primary_key=True),
    Column("name", Text, primary_key=True),
    Column("count", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)

monitors = Table(
    "monitors",
    metadata,
    Column("name", Text, primary_key=True),
    Column("at", Double, nullable=False),
    Column("link_problem", Text),
)

# The web server and the command line write the rest. Triggers keep the audit trail append-only.

audit = Table(
    "audit",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("at", Double, nullable=False),
    Column("by", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("asset", Text, nullable=False),
    Column("what", Text, nullable=False),
    Column("why", Text, nullable=False),
)

hazards = Table(  # every version
    "hazards",
    metadata,
    Column("asset", Text, primary_key=True),
    Column("hazard", Text, primary_key=True),
    Column("version", Integer, primary_key=True),
    Column("at", Double, nullable=False),
    Column("by", Text, nullable=False),
    Column("why", Text, nullable=False),
    Column("body", Text, nullable=False),  # JSON of a Hazard, rated on the matrix of that time
)

inspections = Table(
    "inspections",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("asset", Text, nullable=False),
    Column("hazard", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("by", Text, nullable=False),
    Column("passed", Boolean, nullable=False),
    Column("note", Text, nullable=False),
    Index("inspections_by_hazard", "asset", "hazard"),
)

baseline_resets = Table(
    "baseline_resets",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("asset", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("by", Text, nullable=False),
    Column("why", Text, nullable=False),
    Column("renewed", Text, nullable=False),  # JSON
)

configurations = Table(  # the plant file's matrix and limits, each time that they changed
    "configurations",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("at", Double, nullable=False),
    Column("matrix", Text, nullable=False),  # JSON
    Column("limits", Text, nullable=False),  # JSON
)

users = Table(
    "users",
    metadata,
    Column("name", Text, primary_key=True),
    Column("role", Text, nullable=False),
    Column("password_hash", Text, nullable=False),
)

tokens = Table(  # of programs, which never expire, and of logins
    "tokens",
    metadata,
    Column("hash", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("expires_at", Double),
)

outbox = Table(
    "outbox",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("channel", Text, nullable=False),
    Column("due_at", Double, nullable=False),
    Column("title", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("alarm_id", Integer),
    Column("attempts", Integer, nullable=False),
)

marks = Table(  # how far the notifier has come
    "marks",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),  # JSON
)

scenarios = Table(
    "scenarios",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("saved_at", Double, nullable=False),
    Column("settings", Text, nullable=False),  # JSON, by dotted key
    Column("result", Text, nullable=False),  # JSON, as the study came out then
    UniqueConstraint("name", name="one_scenario"),
)

actions = Table(
    "actions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("alarm_id", Integer, ForeignKey("alarms.id"), nullable=False),
    Column("deed", Text, nullable=False),
    Column("at", Double, nullable=False),
    Column("by", Text, nullable=False),
    Column("escalations", Integer, nullable=False),
    Column("severity", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("until", Double),
    Index("actions_by_alarm", "alarm_id", "deed", "at"),
    Index("actions_by_deed", "deed"),
)
