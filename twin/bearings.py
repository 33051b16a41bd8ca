"""Basic rating life of rolling bearings, by ISO 281."""

BALL_EXPONENT = 3.0
ROLLER_EXPONENT = 10 / 3


def life_h(rating_kn: float, load_kn: float, speed_rpm: float, exponent: float) -> float:
    """L10: the time that nine bearings in ten survive."""
    return float((rating_kn / load_kn) ** exponent * 1e6 / (60 * speed_rpm))
