"""Putting the test database back as it was."""

from django.contrib.contenttypes.models import ContentType
from django.db import connection, transaction


class Snapshot:
    """The database's rows as they are now.

    After a test that commits, Django would truncate every table, and work out the permissions and
    content types again. That takes far longer than putting back those of a fresh database.
    """

    def __init__(self):
        self._rows, self._columns = {}, {}
        with connection.cursor() as cursor:
            for table in connection.introspection.django_table_names():
                cursor.execute(f'SELECT * FROM "{table}"')
                self._columns[table] = ", ".join(f'"{column[0]}"' for column in cursor.description)
                self._rows[table] = cursor.fetchall()

    def restore(self):
        # Foreign keys are checked at the commit, so the order of the tables does not matter.
        with transaction.atomic(), connection.cursor() as cursor:
            for table, rows in self._rows.items():
                cursor.execute(f'DELETE FROM "{table}"')
                if rows:
                    places = ", ".join(["%s"] * len(rows[0]))
                    insert = f'INSERT INTO "{table}" ({self._columns[table]}) VALUES ({places})'
                    cursor.executemany(insert, rows)
        ContentType.objects.clear_cache()
