"""The one error type for faults that a user can mend."""

import errno


class UserError(Exception):
    """Its message is one plain sentence, and is shown as it is."""


class MayBeTransposed(UserError):
    """The table cannot be used as it lies, and may have its samples in columns."""


class NoRowsError(UserError):
    """The file is empty, or holds a header alone."""


def describe_os_error(error: OSError) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The disk is full, so this could not be stored; free some space and try again."
    return f"A file could not be read or written: {(error.strerror or str(error)).lower()}."


#: What reading a garbled file of JSON can raise.
DAMAGE = (
    UserError,
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
)
