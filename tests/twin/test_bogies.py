import random

import pytest

from tests.support.stock import spread_pct, varied_stock, worst_when_sorted_by_height_pct
from twin import bogies
from twin.bogies import StockSpring

DEFAULTS = bogies.MACHINE.defaults
WIDE = DEFAULTS.changed({"height_tolerance_mm": 4})


def springs_of(bogie):
    return [spring for box in bogie.boxes for nest in box for spring in nest]


@pytest.mark.parametrize("each", [40, 400])
def test_the_worst_spread_is_under_a_quarter_of_sortings(each):
    stock = varied_stock(each)
    matching = bogies.match(WIDE, stock)
    spreads_pct = [spread_pct([[*box[0], *box[1]] for box in bogie.boxes]) for bogie in matching.bogies]
    assert [bogie.spread_pct for bogie in matching.bogies] == pytest.approx(spreads_pct)
    assert max(spreads_pct) <= worst_when_sorted_by_height_pct(stock) / 4
    assert sorted(spring for bogie in matching.bogies for spring in springs_of(bogie)) == sorted(stock)


def test_heights_in_a_bogie_stay_close_and_every_spring_is_accounted_for():
    stock = varied_stock(45, height_mm=2.5)
    matching = bogies.match(DEFAULTS.changed({"bogie_height_difference_mm": 1}), stock)
    for bogie in matching.bogies:
        for name in bogies.TYPES:
            heights_mm = [spring.free_height_mm for spring in springs_of(bogie) if spring.type == name]
            assert len(heights_mm) == 8
            assert max(heights_mm) - min(heights_mm) <= 1
    fitted = [spring for bogie in matching.bogies for spring in springs_of(bogie)]
    assert fitted
    assert sorted(each.id for each in [*fitted, *matching.left_over, *matching.rejected]) == sorted(
        s.id for s in stock
    )


def test_odd_heights_at_both_ends_cost_no_bogie():
    heights_mm = [262.0, *[264.1] * 8, *[265.9] * 7, 267.5, 267.95]
    outers = [StockSpring(f"A{index}", "outer", each, 396.1) for index, each in enumerate(heights_mm)]
    inners = [each for each in varied_stock(24) if each.type == "inner"]
    assert len(bogies.match(WIDE, outers + inners).bogies) == 2


def test_the_same_stock_in_any_order_gives_the_same_answer():
    stock = varied_stock(20)
    assert bogies.match(DEFAULTS, stock) == bogies.match(DEFAULTS, random.Random(1).sample(stock, len(stock)))


def test_a_spring_out_of_tolerance_is_rejected_with_the_reason():
    stock = [
        StockSpring("tall", "inner", 236.5, 875),
        StockSpring("soft", "outer", 264, 380),
        StockSpring("fine", "outer", 264, 396.1),
    ]
    matching = bogies.match(DEFAULTS, stock)
    assert dict(matching.rejected) == {
        "soft": "Height at the second load is 199.5 mm, under 201.0 mm.",
        "tall": "Free height is 236.5 mm, over 236.0 mm. "
        "Height at the second load is 208.5 mm, over 208.0 mm.",
    }
    assert (matching.bogies, matching.left_over) == ([], stock[2:])
