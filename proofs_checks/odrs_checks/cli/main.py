"""The entry point. It imports the rest only once Ctrl-C is taken care of."""

import gc
import io
import os
import signal
import sys

BAD_INPUT, INTERNAL_ERROR, INTERRUPTED, PIPE_CLOSED = 2, 70, 130, 141


def run(arguments: list[str] | tuple[str, ...]) -> int:
    """Run a command line and return its exit code."""
    from odrs_checks.cli import app

    return app.run(arguments)


def main() -> None:
    interrupts = []

    def interrupt(number: int, _: object) -> None:
        interrupts.append(number)  # a library that is loading may turn the exception into another
        raise KeyboardInterrupt

    try:
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, interrupt)
        gc.set_threshold(50_000)  # exact arithmetic makes many objects, and few cycles
        sys.set_int_max_str_digits(0)  # the readers bound the length of numbers themselves
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        code = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        code = INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        code = PIPE_CLOSED
    except OSError as error:  # such as a full disk under stdout
        from odrs_checks.cli.output import note

        note(f"error: {error}")
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        code = BAD_INPUT
    except Exception:  # a bug of ours must not exit 1, which means "fails"
        if not interrupts:
            import traceback

            traceback.print_exc()
        code = INTERNAL_ERROR
    gc.freeze()  # a last collection would only delay the exit
    sys.exit(INTERRUPTED if interrupts else code)
