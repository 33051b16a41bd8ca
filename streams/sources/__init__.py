"""Equipment that speaks its own format: a file for each format, and the mapping to an asset's signals."""
