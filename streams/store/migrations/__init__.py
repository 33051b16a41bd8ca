"""Alembic's script folder. A revision's id is the schema's version, and a released one never changes."""
