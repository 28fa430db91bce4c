(** A rational stand-in for exp: its series up to degree 7. Lemma 3.6 uses only the four facts
    below, so the constants need no real numbers and no axiom. *)
From Coq Require Import Qpower.
From Odrs Require Export Laws.

(** 7! times the series up to degree 6, and up to degree 7. *)
Definition series6 (u : Q) : Q :=
  5040 + u * (5040 + u * (2520 + u * (840 + u * (210 + u * (42 + u * 7))))).
Definition series7 (u : Q) : Q := series6 u + u * u * u * u * u * u * u.

Definition expo (u : Q) : Q := (1 # 5040) * series7 u.
Definition derivative (u : Q) : Q := (1 # 5040) * series6 u.

(* Checking an expanded polynomial is slow if the kernel unfolds these first. *)
Local Strategy 1000 [Qplus Qmult Qpower].

#[global] Instance expo_proper : Proper (Qeq ==> Qeq) expo.
Proof. intros u v H. unfold expo, series7, series6. now rewrite H. Qed.

#[global] Instance derivative_proper : Proper (Qeq ==> Qeq) derivative.
Proof. intros u v H. unfold derivative, series6. now rewrite H. Qed.

(** Proves [a <= b] when no coefficient of the polynomial [b - a] is negative. *)
Ltac by_coefficients :=
  apply <- Qle_minus_iff; unfold series7, series6;
  match goal with |- 0 <= ?difference => ring_simplify difference end;
  repeat lazymatch goal with
    | |- 0 <= _ + _ => apply (Qplus_le_compat 0 _ 0)
    | |- 0 <= _ * _ => apply Qmult_le_0_compat
    | |- 0 <= _ ^ _ => apply Qpower_0_le
    | |- 0 <= _ # _ => discriminate
    | |- _ => assumption
    end.

Lemma expo_above_line u : 0 <= u -> 1 + u <= expo u.
Proof. intros. enough (5040 * (1 + u) <= series7 u) by (unfold expo; lra). by_coefficients. Qed.

Lemma expo_below_pole u : 0 <= u -> (1 - u) * expo u <= 1.
Proof. intros. enough ((1 - u) * series7 u <= 5040) by (unfold expo; lra). by_coefficients. Qed.

Lemma expo_sum u v : 0 <= u -> 0 <= v -> expo (u + v) <= expo u * expo v.
Proof.
  intros. enough (5040 * series7 (u + v) <= series7 u * series7 v) by (unfold expo; lra).
  by_coefficients.
Qed.

Lemma expo_above_tangent u w : 0 <= u -> 0 <= w -> expo w + derivative w * (u - w) <= expo u.
Proof.
  intros U W. destruct (Qlt_le_dec u w).
  - assert (exists d, 0 <= d /\ w == u + d) as (d & D & ->) by (exists (w - u); lra).
    enough (series7 (u + d) - series6 (u + d) * d <= series7 u) by (unfold expo, derivative; lra).
    by_coefficients.
  - assert (exists d, 0 <= d /\ u == w + d) as (d & D & ->) by (exists (u - w); lra).
    enough (series7 w + series6 w * d <= series7 (w + d)) by (unfold expo, derivative; lra).
    by_coefficients.
Qed.
