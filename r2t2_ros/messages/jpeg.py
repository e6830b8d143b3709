"""Noticing a damaged JPEG, of which OpenCV would give a garbled picture and no error."""

_START = b"\xff\xd8"
#: At an eighth of the size, little but the entropy code is read.
_TRIAL = {"err_detect": "explode", "lowres": "3"}


def is_damaged_jpeg(data: bytes) -> bool:
    """Whether it is a JPEG that is cut, lacks a stretch or states a wrong size.

    A JPEG has no checksum, so a few wrong bits can pass.
    """
    if not data.startswith(_START):
        return False
    import av  # It takes a while to load.

    decoder, packet = av.CodecContext.create("mjpeg", "r"), av.Packet(len(data))
    decoder.options, decoder.thread_count = dict(_TRIAL), 1
    packet.update(data)
    try:
        decoder.decode(packet)  # type: ignore[attr-defined]
    except av.FFmpegError as error:  # Another error means a rare kind, which OpenCV may know.
        return isinstance(error, av.InvalidDataError)
    return False
