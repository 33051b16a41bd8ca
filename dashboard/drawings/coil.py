"""A helical spring from the side."""


def coil_paths(diameter_mm: float, wire_mm: float, coils: float, height_mm: float) -> tuple[str, str]:
    """SVG paths for the far and the near halves of its turns. It stands on the origin."""
    halves, rise_mm = max(2, round(2 * coils)), max(height_mm - wire_mm, 1)
    points = [
        f"{diameter_mm / 2 * (-1) ** half:g},{wire_mm / 2 + rise_mm * half / halves:.0f}"
        for half in range(halves + 1)
    ]
    far, near = (
        "".join(f"M{points[half]}L{points[half + 1]}" for half in range(first, halves, 2)) for first in (0, 1)
    )
    return far, f"{near}M{points[0]}H{-diameter_mm / 2:g}M{points[-1]}H{-diameter_mm / 2 * (-1) ** halves:g}"
