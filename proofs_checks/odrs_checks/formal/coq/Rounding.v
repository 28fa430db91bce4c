(** The loop over arrivals. Scaling and first-fit give every arrival bins that fit, so the
    invariant holds throughout, and with it Lemma 3.4. *)
From Odrs Require Export FirstFit ProductBound Scaling.
#[global] Arguments Qred : simpl never.
#[global] Arguments Qfloor : simpl never.

(** * The bins of one arrival *)
Section Packing.
Variables (s x : nat -> Q) (theta : Q) (nodes : list nat).
Hypothesis x_range : forall i, 0 <= x i <= 1.

Definition packing (side : Q -> bool) :=
  first_fit (size s x) (filter (fun i => side (frac (s i)) && negb (reaches s x i)) nodes).
Definition low_bins := packing (fun z => Qle_bool z theta).
Definition high_bins := packing (Qlt_bool theta).

Lemma bins_members : map members (make_bins s x theta nodes)
  = low_bins ++ high_bins ++ map (fun i => [i]) (filter (reaches s x) nodes).
Proof. unfold make_bins. now rewrite map_app, !map_map, map_id, app_assoc. Qed.

Lemma in_packing side i : In i (concat (packing side)) ->
  side (frac (s i)) = true /\ reaches s x i = false.
Proof. unfold packing. now rewrite first_fit_items, filter_In, andb_true_iff, negb_true_iff. Qed.

Lemma packing_fits side B : In B (packing side) -> fits s x (Packed B).
Proof.
  intros I. split.
  - intros i ?. apply (in_packing side), in_concat. eauto.
  - apply first_fit_loads with (2 := I). intros. now apply node_odds.
Qed.

Lemma make_bins_fit : Forall (fits s x) (make_bins s x theta nodes).
Proof.
  apply Forall_app. rewrite !Forall_map, !Forall_forall. split; [|easy].
  intros B [I|I]%in_app_or; [exact (packing_fits (fun z => Qle_bool z theta) B I)|].
  exact (packing_fits (Qlt_bool theta) B I).
Qed.

Lemma concat_singletons (l : list nat) : concat (map (fun i => [i]) l) = l.
Proof. induction l; simpl; congruence. Qed.

Lemma make_bins_nodes : Permutation (nodes_of (make_bins s x theta nodes)) nodes.
Proof.
  rewrite flat_map_concat_map, bins_members, !concat_app, concat_singletons.
  unfold low_bins, high_bins, packing, Qlt_bool. rewrite !first_fit_items.
  induction nodes as [|i l IH]; simpl; [easy|].
  destruct (Qle_bool _ _), (reaches s x i); simpl; rewrite <- ?Permutation_middle; now constructor.
Qed.
End Packing.

Section Rounding.
Variables (c : scaling) (grouped : bool) (X : list (list Q)).
Hypothesis fair : balanced c.
Hypothesis X_range : Forall in_unit_cube X.
Notation value := (value X).
Notation load := (load X).
Notation neighbours := (neighbours X).
Notation s_hat := (s_hat c X).
Notation x_hat := (x_hat c X).
Notation bins_at := (bins_at c grouped X).
Notation bids_before := (bids_before c grouped X).

(** * Values and degrees *)

Lemma Forall_nth_or {A} (P : A -> Prop) l default k :
  Forall P l -> P default -> P (nth k l default).
Proof. rewrite Forall_forall. destruct (nth_in_or_default k l default) as [| ->]; auto. Qed.

Lemma value_range t i : 0 <= value t i <= 1.
Proof.
  apply (Forall_nth_or (fun v => 0 <= v <= 1)); [|easy].
  apply (Forall_nth_or in_unit_cube); [easy|constructor].
Qed.

Lemma in_neighbours t i : In i (neighbours t) <-> 0 < value t i.
Proof.
  unfold Statements.neighbours. rewrite filter_In, in_seq. compare_once; [|intuition easy || lra].
  destruct (Nat.lt_ge_cases i (length (nth t X []))); [intuition lia|].
  unfold Statements.value in *. now rewrite nth_overflow in * by assumption.
Qed.

Lemma no_edge t i : ~ In i (neighbours t) -> value t i == 0.
Proof. rewrite in_neighbours. generalize (value_range t i). lra. Qed.

Lemma neighbours_distinct t : NoDup (neighbours t).
Proof. apply NoDup_filter, seq_NoDup. Qed.

Lemma load_next t i : load (S t) i == load t i + value t i.
Proof. apply Qred_correct. Qed.

Lemma load_monotone t u i : (t <= u)%nat -> load t i <= load u i.
Proof. induction 1 as [|u]; [|rewrite load_next; generalize (value_range u i)]; lra. Qed.

Lemma s_hat_degree t i : s_hat t i == degree c (load t i).
Proof. apply Qred_correct. Qed.

Lemma x_hat_edge t i : x_hat t i == edge c (load t i) (value t i).
Proof. unfold Statements.x_hat, edge. now rewrite !s_hat_degree, load_next. Qed.

Lemma x_hat_range t i : 0 <= x_hat t i <= 1.
Proof. rewrite x_hat_edge. apply (edge_range c fair), value_range. Qed.

(** * Every arrival *)

Lemma bins_nodes t : Permutation (nodes_of (bins_at t)) (neighbours t).
Proof.
  unfold Statements.bins_at. destruct grouped; [apply make_bins_nodes|].
  now rewrite flat_map_concat_map, map_map, concat_singletons.
Qed.

Lemma bins_distinct t : NoDup (nodes_of (bins_at t)).
Proof. rewrite bins_nodes. apply neighbours_distinct. Qed.

Lemma bins_at_fit t : Forall (fits (s_hat t) (x_hat t)) (bins_at t).
Proof.
  unfold Statements.bins_at. destruct grouped; [apply make_bins_fit, x_hat_range|].
  now apply Forall_map, Forall_forall.
Qed.

Lemma bids_next t :
  bids_before (S t) = fold_left (after_bin (s_hat t) (x_hat t)) (bins_at t) (bids_before t).
Proof. apply bin_by_bin, bins_distinct. Qed.

Lemma s_hat_next t i :
  raise (s_hat t) (x_hat t) (nodes_of (bins_at t)) (s_hat t) i == s_hat (S t) i.
Proof.
  unfold raise. destruct (mem_spec i (nodes_of (bins_at t))) as [|out].
  - unfold Statements.x_hat. ring.
  - rewrite bins_nodes in out. now rewrite !s_hat_degree, load_next, (no_edge t i out), Qplus_0_r.
Qed.

Lemma s_hat_start i : 0 == s_hat 0 i.
Proof. rewrite s_hat_degree. symmetry. exact (degree_0 c fair). Qed.

Theorem invariant_always t : invariant (s_hat t) (bids_before t).
Proof.
  induction t as [|t IH]; [exact (invariant_ext _ _ _ s_hat_start invariant_start)|].
  rewrite bids_next. apply (invariant_ext _ _ _ (s_hat_next t)).
  now apply (invariant_bins _ _ (x_hat_range t) _ _ _ (bins_at_fit t) (bins_distinct t)).
Qed.

Lemma bid_at_is_law t past : all_near (s_hat t) past -> is_law (bid_at c grouped X t past).
Proof. exact (bid_is_law _ _ (x_hat_range t) _ _ (bins_at_fit t)). Qed.

Lemma bidders_is_law t : is_law (bidders c grouped X t).
Proof.
  destruct (invariant_always t) as [L N _]. exact (is_law_bind_surely _ _ _ L N (bid_at_is_law t)).
Qed.

Theorem someone_bids_at t S :
  1 - Prod (fun b => 1 - Sum (x_hat t) (filter S (members b))) (bins_at t)
  <= Pr (bidders c grouped X t) (existsb S).
Proof.
  exact (someone_bids _ _ (x_hat_range t) S _ _ (invariant_always t) (bins_at_fit t)
           (bins_distinct t)).
Qed.

(** A node never bids more often than its capacity, since h fixes the integers. *)
Lemma within_capacity t past i b :
  all_near (s_hat t) past -> load t i <= inject_Z b -> (count i past <= b)%Z.
Proof.
  intros N room. apply (degree_monotone c fair) in room.
  rewrite (degree_integer c fair), <- s_hat_degree in room. pose proof (Qfloor_le (s_hat t i)).
  destruct (N i) as [->|[-> part]]; [rewrite Zle_Qle; lra|].
  enough (Qfloor (s_hat t i) < b)%Z by lia. rewrite Zlt_Qlt. unfold frac in part. lra.
Qed.

End Rounding.

Lemma shipped_balanced c : shipped c -> balanced c.
Proof.
  intros [->|[->|(theta & ? & ->)]];
    [exact balanced_matching|exact balanced_b_matching|now apply balanced_no_scaling].
Qed.

Theorem lem_3_4_holds : lem_3_4.
Proof. intros c grouped X t S fair%shipped_balanced range. now apply someone_bids_at. Qed.

(** Three arrivals over three nodes. The last has two bins, and finds node 0 nearly full. *)
Definition sample : list (list Q) := [[1#2; 1#2]; [1#4; 0; 1#4]; [1#4; 1#4; 1#4]].

Lemma sample_range : Forall in_unit_cube sample.
Proof. now repeat constructor. Qed.

Example lem_3_4_example : shipped for_matchings /\ Forall in_unit_cube sample /\
  bins_at for_matchings true sample 2 = [Packed [1; 2]%nat; Alone 0].
Proof. split; [now left|split; [exact sample_range|now vm_compute]]. Qed.
