"""The one error type for faults that a user can mend."""


class UserError(Exception):
    """Its message is one plain sentence, and is shown as it is."""
