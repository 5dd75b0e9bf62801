"""The error that the command line shows as a sentence, without a traceback."""


class SetUpError(Exception):
    """Rawat cannot start, for a reason that the message gives in a sentence."""


def first_line(error: Exception) -> str:
    r"""The first line of an error's message. PostgreSQL puts details and hints on further lines.

    >>> first_line(ValueError("connection refused\n\tIs the server running?"))
    'connection refused'
    """
    return str(error).partition("\n")[0]
