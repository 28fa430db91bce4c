(** Theorems 3.9 and B.3: the bins that Algorithm 2 makes are as [Ratio] asks. *)
From Odrs Require Export Matching.
From Odrs Require Import Ratio.

Section Arrival.
Variables (c : scaling) (X : list (list Q)) (t : nat).
Hypothesis fair : balanced c.
Hypothesis X_range : Forall in_unit_cube X.
Notation s := (s_hat c X t).
Notation x := (x_hat c X t).
Notation low := (low_bins s x (threshold c) (neighbours X t)).
Notation high := (high_bins s x (threshold c) (neighbours X t)).
Notation alone := (filter (reaches s x) (neighbours X t)).

Lemma all_members : Permutation (concat (low ++ high ++ map (fun i => [i]) alone)) (neighbours X t).
Proof. rewrite <- bins_members, <- flat_map_concat_map. apply make_bins_nodes. Qed.

(** [Ratio] writes reaching an integer, and a bin's sizes, in terms of the unscaled values. *)
Lemma reaches_unscaled i : reaches s x i = true <->
  inject_Z (Qfloor (degree c (load X t i))) + 1
  <= degree c (load X t i) + edge c (load X t i) (value X t i).
Proof. unfold reaches. rewrite Qle_bool_iff, s_hat_degree, x_hat_edge. unfold frac. lra. Qed.

Lemma sizes_unscaled B : fits s x (Packed B) ->
  Sum (fun i => edge c (load X t i) (value X t i) / (1 - frac (degree c (load X t i)))) B
  == Sum (size s x) B.
Proof.
  intros [stay _]. apply sum_ext. intros i R%stay. rewrite <- x_hat_edge, <- s_hat_degree.
  destruct (node_stays s x (x_hat_range c X fair X_range t) i R) as (_ & <- & _).
  pose proof (frac_range (s i)). field. lra.
Qed.

Lemma bins_well_packed : Forall (fun row => sum row <= 1) X ->
  well_packed c (load X t) (value X t) low high alone.
Proof.
  intros rows. pose proof (x_hat_range c X fair X_range t) as range.
  pose proof (packing_fits s x (neighbours X t) range) as fit. split.
  - intros i _. now apply value_range.
  - rewrite (sum_permuted _ _ _ all_members). now apply row_total.
  - intros i [side%Qle_bool_iff _]%in_packing. now rewrite <- s_hat_degree.
  - intros i [side R]%in_packing. rewrite <- reaches_unscaled, R, <- s_hat_degree.
    now destruct (Qlt_bool_spec (threshold c) (frac (s i))).
  - now intros i [_ R%reaches_unscaled]%filter_In.
  - intros B [F%fit|F%fit]%in_app_or; rewrite (sizes_unscaled B F); apply F.
  - rewrite (filter_ext_in _ (fun B => Qle_bool (Sum (size s x) B) (1#2))).
    + apply first_fit_light. intros i _. generalize (node_odds s x range i). lra.
    + intros B F%fit. now rewrite (sizes_unscaled B F).
Qed.

Lemma ratio_of_bins a : has_ratio c (load X t) (value X t) low high alone a ->
  forall S, a * mass (value X t) (neighbours X t) S
            <= 1 - Prod (fun B => 1 - Sum x (filter S (members B))) (bins_at c true X t).
Proof.
  intros ratio S. specialize (ratio S). unfold mass.
  rewrite sum_filter, (sum_permuted _ _ _ all_members), <- sum_filter, <- bins_members, map_map
    in ratio.
  erewrite product_ext; [exact ratio|]. intros B _. cbv beta.
  now rewrite (sum_ext _ _ _ (fun i _ => x_hat_edge c X t i)).
Qed.
End Arrival.

Lemma load_range X t i : Forall in_unit_cube X -> 0 <= load X t i <= load X (length X) i.
Proof.
  intros range. split; [apply (load_monotone X range 0); lia|].
  induction t as [|t IH]; [apply load_monotone; trivial; lia|].
  destruct (Nat.lt_ge_cases t (length X)); [now apply load_monotone|].
  rewrite load_next. unfold value. rewrite (nth_overflow X) by assumption. destruct i; simpl; lra.
Qed.

Theorem thm_3_9_holds : thm_3_9.
Proof.
  intros X. apply (ratio_from_bins _ _ _ _ _ balanced_matching). intros (range & rows & room) t.
  apply ratio_of_bins, matching_ratio;
    [exact (bins_well_packed _ X t balanced_matching range rows)|].
  intros i _. rewrite <- load_next. specialize (room i). change (inject_Z 1) with 1 in room.
  generalize (load_range X t i range) (load_range X (S t) i range). lra.
Qed.

Theorem thm_B_3_holds : thm_B_3.
Proof.
  intros X b. apply (ratio_from_bins _ _ _ _ _ balanced_b_matching). intros (range & rows & _) t.
  apply ratio_of_bins, b_matching_ratio.
  exact (bins_well_packed _ X t balanced_b_matching range rows).
Qed.

Example thm_3_9_example : fractional_matching sample (fun _ => 1%Z).
Proof. exact sample_fractional. Qed.

(** Both nodes pass an integer at the second arrival or the third. *)
Example thm_B_3_example : fractional_matching [[2#3; 1#3]; [2#3; 1#3]; [1#2; 1#2]] (fun _ => 2%Z).
Proof. do 2 (split; [now repeat constructor|]). intros [|[|[|i]]]; now vm_compute. Qed.
