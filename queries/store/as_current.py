"""What a user's own Cypher needs in order to see a store as relaygraph does."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from ...wording import Text
from ..databases.database import Database, StoreError, Transaction
from ..databases.file import File
from ..databases.schema import FORMAT
from .migration import migrate
from .records import Records
from .store import database_of
from .verdicts import is_edited
from .versions import saved_study


@contextmanager
def in_current_format(database: Database) -> Iterator[Database]:
    """An older graph lacks most of the study. A file is migrated in a copy; a server is refused."""
    location = database.location
    if database.reading(lambda begun: Records(begun, location).format) == FORMAT:
        yield database
    elif isinstance(database, File):
        with database.copy() as copy:
            copy.writing(lambda begun: migrate(Records(begun, location)))
            yield copy
    else:
        raise StoreError(Text.of("outside.not_migrated", store=location))


def edited_studies(target: object) -> list[str]:
    """Those whose graphs have unsaved edits, which outdate any verdicts on them."""

    def work(begun: Transaction) -> list[str]:
        records, found = Records(begun, database.location), []
        names = dict.fromkeys(place.revision.name for place in records.places())
        for name in names if records.format == FORMAT else ():
            lineage, saved = records.places(name), None
            with suppress(StoreError):  # Cypher is the way to look into a damaged study
                saved = saved_study(records, lineage)
            if saved is not None and is_edited(records, lineage[-1], saved):
                found.append(name)
        return found

    with database_of(target) as database:
        return database.reading(work)
