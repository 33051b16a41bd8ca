"""The alarm lifecycle, the risk matrix, the hazard register and live ratings. No I/O."""
