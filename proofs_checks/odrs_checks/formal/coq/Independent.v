(** The warm-up's constant: independent bids reach a set with probability at least (1 - 1/e) times
    its value. Both steps follow from 1 + t <= exp t. Only this constant needs real numbers. *)
From Coq Require Import Rbase Rtrigo_def Exp_prop Rpower Qreals Lra.
From Odrs Require Import Sums.
Local Open Scope R_scope.

Lemma all_miss {A} (x : A -> Q) l : (forall i, In i l -> x i <= 1)%Q ->
  Q2R (product (map (fun i => 1 - x i)%Q l)) <= exp (- Q2R (sum (map x l))).
Proof.
  induction l as [|i l IH]; simpl; intros small.
  - rewrite RMicromega.Q2R_0, RMicromega.Q2R_1, Ropp_0, exp_0. apply Rle_refl.
  - rewrite Q2R_mult, Q2R_minus, Q2R_plus, RMicromega.Q2R_1, Ropp_plus_distr, exp_plus.
    pose proof (Qle_Rle _ _ (small i (or_introl eq_refl))) as X. rewrite RMicromega.Q2R_1 in X.
    specialize (IH (fun j there => small j (or_intror there))).
    pose proof (exp_ineq1_le (- Q2R (x i))). pose proof (exp_pos (- Q2R (sum (map x l)))). Lra.nra.
Qed.

(** The tangent at [t] lies below the curve at 0 and at 1, so the curve lies below its chord. *)
Lemma below_chord t : 0 <= t <= 1 -> exp (- t) <= 1 - (1 - / exp 1) * t.
Proof.
  assert (tangent : forall u, exp (- t) * (1 + (t - u)) <= exp (- u)).
  { intros u. replace (- u) with (- t + (t - u)) by ring. rewrite exp_plus.
    apply Rmult_le_compat_l; [apply Rlt_le, exp_pos|apply exp_ineq1_le]. }
  pose proof (tangent 0) as at_0. pose proof (tangent 1) as at_1.
  rewrite Ropp_0, exp_0 in at_0. rewrite (exp_Ropp 1) in at_1. Lra.nra.
Qed.

Theorem independent_ratio {A} (x : A -> Q) l :
  (forall i, In i l -> 0 <= x i)%Q -> (sum (map x l) <= 1)%Q ->
  (1 - / exp 1) * Q2R (sum (map x l)) <= Q2R (1 - product (map (fun i => 1 - x i) l))%Q.
Proof.
  intros pos room.
  pose proof (all_miss x l (fun i I => Qle_trans _ _ _ (sum_member x l i pos I) room)).
  apply sum_nonneg, Qle_Rle in pos. apply Qle_Rle in room. rewrite Q2R_minus.
  rewrite RMicromega.Q2R_0, RMicromega.Q2R_1 in *. pose proof (below_chord _ (conj pos room)).
  Lra.lra.
Qed.
