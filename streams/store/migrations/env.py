"""Runs the migrations on the connection that `database.py` hands over, inside its transaction."""

from alembic import context

from streams.store.schema import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
