(** The recurrence of odrs/matching/history.py gives the exact law of every arrival's bidders.
    Coins do not depend on who has bid, so m(A) = Pr[all of A are behind] needs only
    the subsets of A. *)
From Odrs Require Export Rounding.

Definition all_behind (d : nat -> Q) past A := Prod (fun i => 1 - ahead d past i) A.
Definition tracks (d : nat -> Q) (m : law (list nat)) (table : list nat -> Q) :=
  forall A, NoDup A -> table A == E m (fun past => all_behind d past A).

Lemma tracks_ext d d' m table : (forall i, d i == d' i) -> tracks d m table -> tracks d' m table.
Proof.
  intros same T A ND. rewrite (T A ND). apply E_ext. intros past. apply product_ext. intros i _.
  now rewrite (ahead_proper d d').
Qed.

Lemma all_behind_event d past A : all_near d past ->
  all_behind d past A == indicator (forallb (behind d past) A).
Proof.
  intros N. unfold all_behind. induction A as [|i A IH]; simpl; [reflexivity|]. rewrite IH.
  unfold behind at 2. destruct (ahead_cases d past i (N i)) as [[-> ->]|[-> ->]]; compare_all;
    simpl; ring.
Qed.

Section Arrival.
Variables s x : nat -> Q.
Hypothesis x_range : forall i, 0 <= x i <= 1.
Notation size := (size s x).
Notation lucky := (lucky s x).
Notation reaches := (reaches s x).

Section Bin.
Variables (b : bin) (d : nat -> Q).
Hypothesis b_fits : fits s x b.
Hypothesis b_waits : waiting s (members b) d.
Notation d' := (raise s x (members b) d).

Lemma draw_behind e past A : NoDup A -> all_near d past ->
  E (draw s x past b) (fun r => all_behind e (past ++ r) A) == all_behind e past A -
    Sum (fun j => bids_now s x past j * all_behind e past (without j A))
        (filter (fun j => mem j A) (members b)).
Proof.
  intros ND N. unfold all_behind.
  rewrite (draw_product s x x_range b d b_fits b_waits (fun past i => 1 - ahead e past i) (-1));
    trivial.
  - rewrite <- sum_filter_if. induction (filter _ _); simpl; lra.
  - intros. rewrite ahead_snoc. ring.
Qed.

(** In a packed bin, all of A stay behind unless one of them is the candidate. *)
Lemma behind_after_packed past A : (forall j, In j (members b) -> reaches j = false) ->
  NoDup A -> all_near d past ->
  E (draw s x past b) (fun r => all_behind d' (past ++ r) A)
    == (1 - Sum size (filter (fun j => mem j A) (members b))) * all_behind d past A.
Proof.
  intros stay ND N. rewrite (E_ext _ _ (fun r => all_behind d (past ++ r) A)).
  2: { intros r. apply product_ext. intros. now rewrite ahead_raise_stays. }
  rewrite draw_behind, (sum_ext _ (fun j => size j * all_behind d past A)), sum_scale_r; trivial;
    [ring|].
  intros j [I inA]%filter_In. unfold all_behind.
  rewrite (product_without _ j A), inA, (bids_now_waiting s x b d) by assumption.
  destruct (node_stays s x x_range j (stay j I)) as [-> _]. ring.
Qed.

(** A node that reaches an integer ends up behind, unless it was ahead and its coin comes up. *)
Lemma behind_after_alone past A j : b = Alone j -> reaches j = true -> NoDup A -> all_near d past ->
  E (draw s x past b) (fun r => all_behind d' (past ++ r) A) ==
    if mem j A then (1 - lucky j) * all_behind d past (without j A) + lucky j * all_behind d past A
    else all_behind d past A.
Proof.
  intros B R ND N. rewrite draw_behind by assumption.
  pose proof (fun i => ahead_raise_passes s x x_range b d b_waits past i j B R) as moved.
  assert (others : all_behind d' past (without j A) == all_behind d past (without j A)).
  { apply product_ext. intros i [_ other%Nat.eqb_neq]%in_without.
    rewrite moved, other. simpl. ring. }
  assert (split : forall e, all_behind e past A ==
    (if mem j A then 1 - ahead e past j else 1) * all_behind e past (without j A)).
  { intros e. now apply (product_without (fun i => 1 - ahead e past i)). }
  pose proof (bids_now_waiting s x b d b_waits past j) as now.
  destruct (node_passes s x x_range j R) as [sure _]. rewrite B in *. cbn [members filter] in *.
  destruct (mem j A); cbn [map sum fold_right];
    rewrite !split, others, ?moved, ?now, ?Nat.eqb_refl, ?sure by auto with datatypes; simpl; ring.
Qed.

Theorem tracks_bin m table : invariant d m -> tracks d m table ->
  tracks d' (after_bin s x m b) (record s x table b).
Proof.
  intros [_ N _] T A ND. rewrite E_after_bin. unfold record.
  destruct (fits_cases s x b b_fits) as [stay|(j & B & R)].
  - rewrite (E_ext_surely m _ _ _ N (fun past => behind_after_packed past A stay ND)), E_scale.
    destruct (filter reaches _) as [|j l] eqn:found; [now rewrite (T A ND)|].
    pose proof (in_eq j l) as I. rewrite <- found, !filter_In in I. now rewrite stay in I.
  - rewrite (E_ext_surely m _ _ _ N (fun past => behind_after_alone past A j B R ND)), B. simpl.
    destruct (mem j A); simpl;
      rewrite ?R, ?E_plus, ?E_scale, ?(T _ (NoDup_without j A ND)), (T A ND); ring.
Qed.
End Bin.

Theorem tracks_bins bins d m table : Forall (fits s x) bins -> NoDup (nodes_of bins) ->
  waiting s (nodes_of bins) d -> invariant d m -> tracks d m table ->
  tracks (raise s x (nodes_of bins) d) (fold_left (after_bin s x) bins m)
         (fold_left (record s x) bins table).
Proof.
  intros F. revert d m table. induction F as [|b bins F _ IH]; cbn [flat_map fold_left]; [easy|].
  intros d m table ND [W W']%(still_waiting s x _ _ _ ND) inv T.
  apply NoDup_app_inv in ND as (? & ? & _).
  eapply tracks_ext, IH; eauto using invariant_bin, tracks_bin. intro. now rewrite raise_app.
Qed.

(** Given the past, a member bids with probability lucky + (size - lucky) * [it is behind]. *)
Theorem bidder_law_exact m table bins f A : invariant s m -> tracks s m table ->
  Forall (fits s x) bins -> NoDup (A ++ nodes_of bins) ->
  bidder_law s x table bins f A == E m (fun past => all_behind s past A * E (bid s x past bins) f).
Proof.
  intros [_ N _] T F. revert f A. induction F as [|b bins F _ IH]; cbn [bidder_law bid flat_map].
  - intros f A. rewrite app_nil_r. intros ->%T. setoid_rewrite E_ret. rewrite E_scale_r. ring.
  - intros f A (_ & ND & apart)%(Permutation_NoDup (Permutation_app_swap_app _ _ _))%NoDup_app_inv.
    set (gain := fun i past => E (bid s x past bins) (fun R => f (i :: R) - f R)).
    rewrite (sum_ext _ (fun i => E m (fun past =>
                          bids_now s x past i * gain i past * all_behind s past A))).
    + rewrite IH, <- E_sum, <- E_plus by assumption. apply (E_ext_surely m _ _ _ N).
      intros past near.
      rewrite E_bind. setoid_rewrite E_bind. setoid_rewrite E_ret. rewrite E_draw by auto.
      cbn [app]. change (fun R => f R) with f.
      rewrite sum_scale_r, Qmult_plus_distr_r, (Qmult_comm (Sum _ _)).
      apply Qplus_inj_l, Qmult_comp, sum_ext; [easy|]. intros. unfold gain. now rewrite E_minus.
    + intros i I. rewrite !IH, <- !E_scale, <- E_plus by (simpl; auto using NoDup_cons).
      apply E_ext. intros past. unfold all_behind, bids_now, gain. simpl. ring.
Qed.
End Arrival.

Section Rounding.
Variables (c : scaling) (grouped : bool) (X : list (list Q)).
Hypothesis fair : balanced c.
Hypothesis X_range : Forall in_unit_cube X.

Theorem history_tracks t : tracks (s_hat c X t) (bids_before c grouped X t) (history c grouped X t).
Proof.
  induction t as [|t IH].
  - apply (tracks_ext _ _ _ _ (s_hat_start c X fair)). intros A _. cbn [bids_before history].
    rewrite E_ret.
    rewrite all_behind_event by now left. now induction A.
  - rewrite bids_next. apply (tracks_ext _ _ _ _ (s_hat_next c grouped X X_range t)).
    apply tracks_bins; auto using x_hat_range, bins_at_fit, bins_distinct, invariant_always. easy.
Qed.

Theorem history_behind t A : NoDup A -> history c grouped X t A
  == Pr (bids_before c grouped X t) (fun past => forallb (behind (s_hat c X t) past) A).
Proof.
  intros ND. rewrite (history_tracks t A ND).
  destruct (invariant_always c grouped X fair X_range t) as [_ N _].
  exact (E_ext_surely _ _ _ _ N (fun past => all_behind_event _ past A)).
Qed.

Theorem history_bidders t f :
  bidder_law (s_hat c X t) (x_hat c X t) (history c grouped X t) (bins_at c grouped X t) f []
  == E (bidders c grouped X t) f.
Proof.
  rewrite (bidder_law_exact _ _ (x_hat_range c X fair X_range t) (bids_before c grouped X t));
    auto using invariant_always, history_tracks, bins_at_fit; [|apply bins_distinct].
  unfold bidders. rewrite E_bind. apply E_ext. intro. apply Qmult_1_l.
Qed.
End Rounding.

Theorem history_recurrence_holds : history_recurrence.
Proof.
  intros c grouped X t fair%shipped_balanced range.
  split; [now apply history_behind|now apply history_bidders].
Qed.

(** The first arrival fills one bin with nodes 0 and 1, so they cannot both still be behind. *)
Example history_recurrence_example : shipped (no_scaling (1#2)) /\ Forall in_unit_cube sample /\
  map (fun A => Qred (history (no_scaling (1#2)) true sample 2 A)) [[0]; [1]; [0; 1]]%nat
  = [1#4; 1#2; 0].
Proof.
  split; [right; right; now exists (1#2)|split; [exact sample_range|now vm_compute]].
Qed.
