from streams.receipts import Arrival, Receipts


def test_a_repeat_that_crossed_its_acknowledgement_gets_no_second_one():
    receipts = Receipts()
    assert receipts.note(7, hash("first"), is_repeat=False) is Arrival.NEW
    assert receipts.note(7, hash("first"), is_repeat=True) is Arrival.REPEAT
    assert receipts.give(now=10) == [7]
    assert receipts.note(7, hash("first"), is_repeat=True) is Arrival.REPEAT
    assert receipts.note(8, hash("first"), is_repeat=True) is Arrival.CROWDS_OUT
    assert receipts.give(now=15) == []


def test_another_message_under_that_id_gets_one_and_so_does_a_much_later_repeat():
    receipts = Receipts()
    for now, message in ((10, "first"), (10.1, "second"), (12, "second")):
        receipts.caught_up_at = now
        assert receipts.note(7, hash(message), is_repeat=True) is Arrival.NEW
        assert receipts.give(now) == [7]
