"""Names a fault from the differences between measured and expected, and counts the life that is used."""
