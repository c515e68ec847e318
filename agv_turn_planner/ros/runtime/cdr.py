"""For writing messages as bytes, where rclpy's conversion would take too long.

The bytes are CDR: a header of four, and then each field in turn, aligned to its own size.
"""

LITTLE_ENDIAN = b'\0\1\0\0'  # the header


def padded(data: bytes, size: int) -> bytes:
    """Return what follows the header, filled up for a field of this size to come next."""
    return data + bytes(-len(data) % size)
