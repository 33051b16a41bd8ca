"""Packs Sparkplug B payloads byte by byte, so that the tests do not share the product's schema."""

import struct

INT8, INT16, INT32, INT64, UINT16, FLOAT, DOUBLE, BOOLEAN, STRING = 1, 2, 3, 4, 6, 9, 10, 11, 12


def _varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _number(field, value):
    return b"" if value is None else _varint(field << 3) + _varint(int(value))


def _block(field, content):
    return _varint(field << 3 | 2) + _varint(len(content)) + content


def metric(name=None, value=None, *, alias=None, datatype=None, ts=None, historical=None, quality=None):
    packed = (_block(1, name.encode()) if name else b"") + _number(2, alias) + _number(3, ts and ts * 1000)
    packed += _number(4, datatype) + _number(5, historical)
    if quality is not None:
        packed += _block(9, _block(1, b"Quality") + _block(2, _number(1, INT32) + _number(3, quality)))
    if value is None:
        return packed + _number(7, True)
    if isinstance(value, list):
        return packed + _block(18, b"".join(_block(2, member) for member in value))
    if isinstance(value, str):
        return packed + _block(15, value.encode())
    if isinstance(value, float):
        return packed + (
            b"\x65" + struct.pack("<f", value) if datatype == FLOAT else b"\x69" + struct.pack("<d", value)
        )
    return packed + _number(14 if isinstance(value, bool) else 11 if datatype == INT64 else 10, value)


def payload(ts, seq, *metrics):
    return _number(1, ts * 1000) + b"".join(_block(2, each) for each in metrics) + _number(3, seq)
