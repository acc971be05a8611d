"""Writing a file so that a reader sees the old one or the new one, never half of either."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..model import InputError
from ..wording import Text


def cannot_write(path: Path, error: OSError) -> InputError:
    return InputError(Text.of("loader.cannot_write", path=str(path), reason=error.strerror or str(error)))


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A temporary path beside `path`, with the same suffix, that replaces it if the block succeeds."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".relaygraph-{os.urandom(6).hex()}{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        if target.is_file():
            temporary.chmod(target.stat().st_mode)
        temporary.replace(target)
    except OSError as error:
        raise cannot_write(Path(path), error) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
