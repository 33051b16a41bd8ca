"""Basic rating life of rolling bearings, by ISO 281."""

BALL_EXPONENT = 3.0
ROLLER_EXPONENT = 10 / 3


def life_h(rating_kn: float, load_kn: float, speed_rpm: float, exponent: float) -> float:
    """L10: the time that nine bearings in ten survive."""
    return float((rating_kn / load_kn) ** exponent * 1e6 / (60 * speed_rpm))


def life_used(rating_kn: float, load_kn: float, turns: float, exponent: float) -> float:
    """The share of L10 that so many turns take. Shares at different loads add up, by Palmgren and Miner."""
    return float(turns / 1e6 * (load_kn / rating_kn) ** exponent)
