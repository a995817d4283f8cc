"""Reaching a caregiver's phone.

A `page` goes into the outbox of a contact's `pager`, and from there through a `channel` (`ntfy`,
`pushover`, a webhook or Apprise). `answers` polls for acknowledgements, and `trial` tries it all.
"""
