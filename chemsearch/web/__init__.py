"""The server of ``chemsearch serve``, and its page.

``server`` listens, ``guard`` checks each request, and ``routes`` gives it to one of the
``workers``. Those are processes that run ``answers``, which calls ``api``. Only ``static`` runs in
the browser.
"""
