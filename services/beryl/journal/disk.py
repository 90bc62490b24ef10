"""What durability asks of a disk. The simulator has one of its own."""

import os

_sync_data = getattr(os, "fdatasync", os.fsync)


class Disk:
    def write(self, descriptor: int, data: bytes, offset: int) -> None:
        written = os.pwrite(descriptor, data, offset)
        while written < len(data):
            written += os.pwrite(descriptor, data[written:], offset + written)

    def sync(self, descriptor: int, metadata: bool = True) -> None:
        (os.fsync if metadata else _sync_data)(descriptor)

    def truncate(self, descriptor: int, size: int) -> None:
        os.ftruncate(descriptor, size)

    def allocate(self, descriptor: int, offset: int, size: int) -> None:
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(descriptor, offset, size)


REAL_DISK = Disk()
