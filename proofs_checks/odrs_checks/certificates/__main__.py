"""The re-checker alone. Exit 0 holds, 1 fails, 2 malformed, 3 too large to check."""

import sys

from . import LimitError, MalformedError, NotProvedError, check, load


def main(arguments: list[str]) -> int:
    try:
        if len(arguments) != 1:
            raise MalformedError("give one certificate file, or - for standard input")
        code, line = 0, f"holds: {check(load(arguments[0]))}"
    except NotProvedError as error:
        code, line = 1, f"fails: {error}"
    except MalformedError as error:
        code, line = 2, f"error: {error}"
    except (LimitError, MemoryError) as error:
        code, line = 3, f"undecided: {str(error) or 'out of memory'}"
    text = line.encode("ascii", "backslashreplace").decode()
    print(text, file=sys.stderr if code == 2 else sys.stdout)
    return code


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
