"""Asking Coq whether a proof has exactly the stated type, and what it assumes."""

import re

# The standard library's classical real numbers rest on these four.
ALLOWED = {
    "ClassicalDedekindReals.sig_forall_dec": "Coq.Reals",
    "ClassicalDedekindReals.sig_not_dec": "Coq.Reals",
    "Classical_Prop.classic": "Coq.Logic",
    "FunctionalExtensionality.functional_extensionality_dep": "Coq.Logic",
}


def question(name: str, module: str) -> str:
    """The Coq file that audits theorem `name` and its example, both proved in `module`.

    It imports nothing, so no notation or coercion of the proofs applies. Coq prints short names,
    so it also checks that those allowed are still the standard library's.
    """
    lines = [f"Require {library}.{axiom.partition('.')[0]}." for axiom, library in ALLOWED.items()]
    lines += [
        f"From Odrs Require Statements {module}.",
        *(
            f"Definition standard_{k} : @{axiom} = @{library}.{axiom} := eq_refl."
            for k, (axiom, library) in enumerate(ALLOWED.items())
        ),
        f"Definition {name} : Odrs.Statements.{name} := Odrs.{module}.{name}_holds.",
        f"Definition with_example := ({name}, @Odrs.{module}.{name}_example).",
        "Print Assumptions with_example.",
    ]
    return "\n".join(lines) + "\n"


def assumptions(output: str) -> list[str]:
    """What Coq lists. Output of any other form counts as an assumption, which is not allowed."""
    if output.strip() == "Closed under the global context":
        return []
    heading, _, rest = output.strip().partition("\n")
    names = re.findall(r"^\S+", rest, re.MULTILINE)
    return sorted(names) if heading == "Axioms:" and names else [f"`{heading}`"]
