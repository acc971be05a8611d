"""Writing a file so that a reader sees the old one or the new one, never half of either."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...model import InputError
from ...wording import Text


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


def write_together(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file in full before any replaces its old one. A new folder appears whole."""
    if not folder.exists():
        temporary = folder.parent / f".relaygraph-{os.urandom(6).hex()}"
        try:
            temporary.mkdir(parents=True)
            for name, content in files.items():
                (temporary / name).write_bytes(content)
            temporary.rename(folder)
        except OSError as error:
            raise cannot_write(folder, error) from error
        finally:
            shutil.rmtree(temporary, ignore_errors=True)
        return
    with ExitStack() as stack:
        for name, content in files.items():
            temporary = stack.enter_context(atomic_path(folder / name))
            if (folder / name).exists():
                (folder / name).open("ab").close()  # fails now, not halfway, if Excel holds it
            temporary.write_bytes(content)
