"""The re-checker's answer as a `Verdict`. The re-checker itself knows nothing of the project."""

import os
from typing import Any, cast

from odrs.errors import InputError
from odrs.instances.text import Source, source_name
from odrs_checks import certificates
from odrs_checks.dependence.deadline import require_seconds
from odrs_checks.verdict import Verdict, fails, holds, undecided

_SCOPE = "the certificate"


def recheck(
    certificate: dict[str, Any] | Source, timeout: float | None = certificates.TIMEOUT
) -> Verdict:
    """Whether a certificate of any kind, as JSON data or a file, proves what it says.

    A certificate that a property *fails* holds too, when its witness is right. A malformed one
    raises `InputError`. One about a law is `undecided` if checking takes over `timeout` seconds.
    """
    require_seconds(timeout)
    place, document = "", cast(object, certificate)
    try:
        if isinstance(certificate, str | os.PathLike):
            place = f"{source_name(certificate)}: "
            document = certificates.load(certificate)
        return holds("exact", _SCOPE, certificates.check(document, timeout))
    except certificates.MalformedError as error:
        raise InputError(f"{place}{error}") from None
    except certificates.NotProvedError as error:
        return fails({"rejected": str(error)}, _SCOPE, str(error))
    except certificates.LimitError as error:
        return undecided(str(error), _SCOPE)
