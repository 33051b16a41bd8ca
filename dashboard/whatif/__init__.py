"""What the What-if page stands on: its form, its studies in the background, and its routes."""
