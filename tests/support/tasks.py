"""Functions for worker processes, which must be able to import them."""

import os

from chemsearch.errors import ChemsearchError, warn


def square(number):
    if number < 0:
        raise ChemsearchError("a negative number")
    if number == 13:
        warn("unlucky")
    return number * number


def process_id(_):
    return os.getpid()


def die_once(task):
    number, marker = task
    if number == 3 and not marker.exists():
        marker.touch()
        os._exit(1)
    return number


def die(_):
    os._exit(1)
