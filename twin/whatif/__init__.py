"""What-if studies of a trolley's battery over a shift."""
