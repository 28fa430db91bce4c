(** Taking the heaviest bidder. It earns at least what any contention rule earns, so Lemma 2.1 turns
    a bound on every set of nodes into a bound on the weight. This replaces Lemma 5.8's integral. *)
From Odrs Require Export Hall.

Lemma best_cases w R :
  R = [] /\ best w R = [] \/ exists i, best w R = [i] /\ In i R /\ forall j, In j R -> w j <= w i.
Proof.
  destruct R as [|first others]; [now left|right].
  destruct (argmax_spec w others first) as [there top].
  unfold best. set (R := first :: others) in *. set (tops := filter _ R).
  assert (spec : forall i, In i tops <-> In i R /\ forall j, In j R -> w j <= w i).
  { intros i. unfold tops. rewrite filter_In, forallb_forall. now setoid_rewrite Qle_bool_iff. }
  destruct tops as [|i ?]; [now destruct (proj2 (spec _) (conj there top))|].
  exists i. split; [reflexivity|]. apply spec. now left.
Qed.

Theorem greedy_gain D nodes v w a : nonneg D -> NoDup nodes -> 0 <= a ->
  (forall i, 0 <= v i) -> (forall i, 0 <= w i) -> (forall S, a * mass v nodes S <= hit D S) ->
  a * sum (map (fun i => w i * v i) nodes) <= E D (fun R => sum (map w (best w R))).
Proof.
  intros pos distinct A V W condition.
  destruct (hall nodes distinct D v a pos A V condition) as (keep & kept & bidders & one & exact).
  apply Qle_trans with (E D (fun R => sum (map (fun i => w i * keep R i) nodes))).
  - clear - exact. induction nodes as [|i l IH]; simpl; [rewrite E_zero; lra|].
    rewrite E_plus, E_scale, exact by now left. specialize (IH (fun j H => exact j (or_intror H))).
    lra.
  - apply E_le; [assumption|]. intros R. destruct (best_cases w R) as [[-> ->]|(i & -> & _ & top)].
    + rewrite sum_zero; [easy|]. intros j _. rewrite bidders by easy. ring.
    + apply Qle_trans with (w i * sum (map (keep R) nodes)).
      * rewrite <- sum_scale. apply sum_le. intros j _.
        destruct (in_dec Nat.eq_dec j R); [apply Qmult_le_compat_r; auto|].
        rewrite bidders by easy. lra.
      * specialize (one R). specialize (W i). simpl. nra.
Qed.
