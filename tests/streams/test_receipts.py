from streams.receipts import Receipts


def test_a_repeat_that_crossed_its_acknowledgement_gets_no_second_one():
    receipts = Receipts()
    assert [receipts.is_new(7, hash("first"), is_repeat=each) for each in (False, True)] == [True, False]
    assert receipts.give(now=10) == [7]
    assert not receipts.is_new(7, hash("first"), is_repeat=True)
    assert receipts.give(now=15) == []


def test_another_message_under_that_id_gets_one_and_so_does_a_much_later_repeat():
    receipts = Receipts()
    for now, message in ((10, "first"), (10.1, "second"), (12, "second")):
        receipts.caught_up_at = now
        assert receipts.is_new(7, hash(message), is_repeat=True)
        assert receipts.give(now) == [7]
