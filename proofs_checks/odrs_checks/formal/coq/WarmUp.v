(** Lemma 3.1: with every node alone and no scaling, the ratio is 1 - 1/e. *)
From Coq Require Import Qreals RIneq.
From Odrs Require Import Independent Matching.

Lemma unscaled X t i : x_hat (no_scaling 1) X t i == value X t i.
Proof.
  rewrite x_hat_edge. unfold edge. rewrite !degree_formula. unfold frac, eps, delta, no_scaling.
  cbn [fst snd]. ring.
Qed.

Lemma lone_bins X t S nodes :
  Prod (fun B => 1 - Sum (x_hat (no_scaling 1) X t) (filter S (members B))) (map Alone nodes)
  == Prod (fun i => 1 - value X t i) (filter S nodes).
Proof.
  induction nodes as [|i l IH]; simpl; [easy|]. rewrite IH.
  destruct (S i); simpl; rewrite ?unscaled; ring.
Qed.

Theorem lem_3_1_holds : lem_3_1.
Proof.
  intros X b a small. apply ratio_from_bins; [now apply balanced_no_scaling|].
  intros (range & rows & _) t S. unfold bins_at, mass. rewrite lone_bins.
  pose proof (value_nonneg X range t) as pos.
  destruct (sum_filter_range (value X t) S (neighbours X t) (fun i _ => pos i)) as [low high].
  apply Rle_Qle. eapply Rle_trans; [|apply independent_ratio; auto].
  - rewrite Q2R_mult. apply Rmult_le_compat_r; trivial. rewrite <- RMicromega.Q2R_0.
    now apply Qle_Rle.
  - exact (Qle_trans _ _ _ high (row_total X t range rows)).
Qed.

(** Since e >= 2, the ratio 1/2 is one of those covered. *)
Example lem_3_1_example :
  fractional_matching sample (fun _ => 1%Z) /\ (Q2R (1#2) <= 1 - / Rtrigo_def.exp 1)%R.
Proof.
  split; [exact sample_fractional|]. pose proof (Rpower.exp_ineq1_le 1).
  assert (/ Rtrigo_def.exp 1 <= / 2)%R by (apply Rinv_le_contravar; Lra.lra). unfold Q2R. simpl.
  Lra.lra.
Qed.
