"""The re-checker's answer as a `Verdict`. The re-checker itself knows nothing of the project."""

from collections.abc import Mapping
from typing import Any

from odrs.errors import InputError
from odrs.instances.text import Source, source_name
from odrs_checks import certificates
from odrs_checks.verdict import Verdict, fails, holds, undecided

_SCOPE = "the certificate"


def recheck(certificate: Mapping[str, Any] | Source) -> Verdict:
    """Whether a certificate of any kind, as JSON data or a file, proves what it says.

    A certificate that a property *fails* holds too, when its witness is right. A malformed one
    raises `InputError`.
    """
    place = "" if isinstance(certificate, Mapping) else f"{source_name(certificate)}: "
    try:
        if isinstance(certificate, Mapping):
            return holds("exact", _SCOPE, certificates.check(dict(certificate)))
        return holds("exact", _SCOPE, certificates.check(certificates.load(certificate)))
    except certificates.MalformedError as error:
        raise InputError(f"{place}{error}") from None
    except certificates.NotProvedError as error:
        return fails({"rejected": str(error)}, _SCOPE, str(error))
    except certificates.LimitError as error:
        return undecided(str(error), _SCOPE)
