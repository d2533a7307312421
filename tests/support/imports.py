"""Doing something in the middle of an import."""

from django.db import connection


def just_before_publishing(action):
    done = []

    def hook(execute, sql, *rest):
        if "MAX(old." in sql and not done:  # SQLite's last step before publishing
            done.append(True)
            action()
        return execute(sql, *rest)

    return connection.execute_wrapper(hook)
