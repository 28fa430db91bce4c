(** The invariant that replaces negative association: for every set A of nodes,
    Pr[all of A are ahead] <= the product of their degrees' fractional parts.
    Each bin preserves it, and it gives Lemma 3.4. *)
From Odrs Require Export Bids.
#[local] Arguments Qfloor : simpl never.

Record invariant (d : nat -> Q) (m : law (list nat)) : Prop := {
  invariant_law : is_law m;
  invariant_near : surely m (all_near d);
  invariant_bound : forall A, NoDup A ->
    E m (fun past => Prod (ahead d past) A) <= Prod (fun i => frac (d i)) A }.

Lemma near_proper a b k : a == b -> near a k -> near b k.
Proof. unfold near. intros H. now rewrite (Qfloor_comp a b H), H. Qed.

Lemma ahead_proper d d' past i : d i == d' i -> ahead d past i == ahead d' past i.
Proof. unfold ahead. now intros ->%Qfloor_comp. Qed.

Lemma invariant_ext d d' m : (forall i, d i == d' i) -> invariant d m -> invariant d' m.
Proof.
  intros same [L N bound]. split; trivial.
  - apply (surely_impl _ _ _ N). intros past H i. apply (near_proper (d i)); auto.
  - intros A ND%bound. rewrite (product_ext _ (fun i => frac (d i))) by (intros; now rewrite same).
    erewrite E_ext; [exact ND|]. intros past. apply product_ext. intros. symmetry.
    now apply ahead_proper.
Qed.

Lemma invariant_start : invariant (fun _ => 0) (ret []).
Proof.
  split; [apply is_law_ret|apply surely_ret; now left|].
  intros A _. rewrite E_ret. apply product_le. now intros.
Qed.

Lemma ahead_snoc d past j i : ahead d (past ++ [j]) i == ahead d past i + indicator (Nat.eqb i j).
Proof.
  unfold ahead. rewrite count_app, count_single, inject_Z_plus.
  destruct (Nat.eqb i j); simpl; ring.
Qed.

Section Arrival.
Variables s x : nat -> Q.
Hypothesis x_range : forall i, 0 <= x i <= 1.
Notation size := (size s x).
Notation lucky := (lucky s x).
Notation reaches := (reaches s x).

(** * One bin [b], while the degrees move from [d] to [d'] *)

Definition raise (B : list nat) (d : nat -> Q) i := if mem i B then s i + x i else d i.
Definition waiting (B : list nat) (d : nat -> Q) := forall i, In i B -> d i = s i.

Section Bin.
Variables (b : bin) (d : nat -> Q).
Hypothesis b_fits : fits s x b.
Hypothesis b_waits : waiting (members b) d.
Notation d' := (raise (members b) d).

Lemma members_near past : all_near d past ->
  forall i, In i (members b) -> near (s i) (count i past).
Proof. intros N i I. now rewrite <- b_waits. Qed.

Lemma bids_now_waiting past i : In i (members b) ->
  bids_now s x past i = size i - (size i - lucky i) * ahead d past i.
Proof. intros I. unfold bids_now, ahead. now rewrite b_waits. Qed.

(** The bin's effect on a product, each of whose factors grows by [v] when its node bids. *)
Lemma draw_product (g : list nat -> nat -> Q) v past A : NoDup A -> all_near d past ->
  (forall j i, g (past ++ [j]) i == g past i + v * indicator (Nat.eqb i j)) ->
  E (draw s x past b) (fun r => Prod (g (past ++ r)) A) == Prod (g past) A +
    Sum (fun j => if mem j A then v * bids_now s x past j * Prod (g past) (without j A) else 0)
        (members b).
Proof.
  intros ND N grows. rewrite E_draw, app_nil_r by auto using members_near.
  apply Qplus_inj_l, sum_ext. intros j _.
  rewrite (product_change (g past) (g (past ++ [j])) j); trivial.
  - destruct (mem j A); rewrite ?grows, ?Nat.eqb_refl; simpl; ring.
  - intros i other%Nat.eqb_neq. rewrite grows, other. simpl. ring.
Qed.

Lemma ahead_raise past i :
  ahead d' past i == ahead d past i - indicator (mem i (members b) && reaches i).
Proof.
  unfold ahead, raise. destruct (mem_spec i (members b)) as [->%b_waits|]; [|simpl; ring].
  destruct (reaches i) eqn:R; simpl.
  - destruct (node_passes s x x_range i R) as (_ & _ & _ & -> & _). rewrite inject_Z_plus. ring.
  - destruct (node_stays s x x_range i R) as (_ & _ & -> & _). ring.
Qed.

Lemma ahead_raise_stays past i : (forall j, In j (members b) -> reaches j = false) ->
  ahead d' past i == ahead d past i.
Proof.
  intros stay. rewrite ahead_raise. destruct (mem_spec i (members b)) as [->%stay|]; simpl; ring.
Qed.

Lemma ahead_raise_passes past i j : b = Alone j -> reaches j = true ->
  ahead d' past i == ahead d past i - indicator (Nat.eqb i j).
Proof.
  intros B R. rewrite ahead_raise, B. simpl. destruct (Nat.eqb_spec i j) as [->|]; now rewrite ?R.
Qed.

(** A packed bin: m(A) <- (1 - sum of sizes) m(A) + sum of size j * m(A without j), over j in A. *)
Lemma draw_stays past A : (forall j, In j (members b) -> reaches j = false) ->
  NoDup A -> all_near d past -> let inside := filter (fun j => mem j A) (members b) in
  E (draw s x past b) (fun r => Prod (ahead d' (past ++ r)) A) ==
    (1 - Sum size inside) * Prod (ahead d past) A
    + Sum (fun j => size j * Prod (ahead d past) (without j A)) inside.
Proof.
  intros stay ND N inside.
  erewrite E_ext by (intros r; apply product_ext; intros i _; now apply ahead_raise_stays).
  rewrite (draw_product (ahead d) 1); trivial; [|intros; rewrite ahead_snoc; ring].
  rewrite <- sum_filter_if. fold inside.
  rewrite (sum_ext _ (fun j => size j * Prod (ahead d past) (without j A)
                               - size j * Prod (ahead d past) A)).
  - rewrite sum_minus, sum_scale_r. ring.
  - intros j [I inA]%filter_In.
    rewrite (product_without _ j A), inA, bids_now_waiting by assumption.
    destruct (node_stays s x x_range j (stay j I)) as [-> _]. ring.
Qed.

(** A node that reaches an integer multiplies m(A) by its coin. *)
Lemma draw_passes past A j : b = Alone j -> reaches j = true -> NoDup A -> all_near d past ->
  E (draw s x past b) (fun r => Prod (ahead d' (past ++ r)) A) ==
    (if mem j A then lucky j else 1) * Prod (ahead d past) A.
Proof.
  intros B R ND N. rewrite (draw_product (ahead d') 1); trivial;
    [|intros; rewrite ahead_snoc; ring].
  assert (others : Prod (ahead d' past) (without j A) == Prod (ahead d past) (without j A)).
  { apply product_ext. intros i [_ other%Nat.eqb_neq]%in_without.
    rewrite (ahead_raise_passes past i j), other by assumption. simpl. ring. }
  pose proof (ahead_raise_passes past j j B R) as own. rewrite Nat.eqb_refl in own.
  pose proof (bids_now_waiting past j) as now. rewrite !(product_without _ j A) by assumption.
  rewrite B in *. simpl in *. rewrite now by auto.
  destruct (node_passes s x x_range j R) as [sure _].
  destruct (mem j A); rewrite others, ?own, ?sure; ring.
Qed.

Lemma E_after_bin m f :
  E (after_bin s x m b) f == E m (fun past => E (draw s x past b) (fun r => f (past ++ r))).
Proof.
  unfold after_bin. rewrite E_bind. apply E_ext. intro. rewrite E_bind. apply E_ext. intro.
  apply E_ret.
Qed.

Lemma bound_stays m A : invariant d m -> NoDup (members b) -> NoDup A ->
  (forall j, In j (members b) -> reaches j = false) ->
  E (after_bin s x m b) (fun past => Prod (ahead d' past) A) <= Prod (fun i => frac (d' i)) A.
Proof.
  intros [L N bound] NDb ND stay. set (z := fun i => frac (d i)) in *.
  rewrite E_after_bin, (E_ext_surely m _ _ _ N (fun past => draw_stays past A stay ND)).
  set (inside := filter _ _). rewrite E_plus, E_scale, E_sum.
  assert (sizes : forall j, 0 <= size j) by (intro j; generalize (node_odds s x x_range j); lra).
  assert (room : Sum size inside <= 1).
  { eapply Qle_trans; [apply sum_filter_range; auto|now apply fits_load]. }
  rewrite (product_ext _ (fun i => if mem i (members b) then z i + x i else z i)).
  2: { intros i _. unfold raise, z. destruct (mem_spec i (members b)) as [I|]; [|reflexivity].
       rewrite (b_waits i I). now apply node_stays, stay. }
  eapply Qle_trans; [|apply product_first_order; trivial; intro; [apply frac_range|apply x_range]].
  rewrite <- sum_filter_if. fold inside.
  assert (terms : Sum (fun j => E m (fun past => size j * Prod (ahead d past) (without j A))) inside
                  <= Sum (fun j => x j * Prod z (without j A) + size j * Prod z A) inside).
  { apply sum_le. intros j [I inA]%filter_In.
    rewrite E_scale, (product_without z j A), inA by assumption.
    destruct (node_stays s x x_range j (stay j I)) as (_ & <- & _). rewrite <- (b_waits j I).
    fold (z j). generalize (bound _ (NoDup_without j A ND)) (sizes j). nra. }
  rewrite sum_plus, sum_scale_r in terms. specialize (bound A ND). nra.
Qed.

Lemma bound_passes m A j : invariant d m -> NoDup A -> b = Alone j -> reaches j = true ->
  E (after_bin s x m b) (fun past => Prod (ahead d' past) A) <= Prod (fun i => frac (d' i)) A.
Proof.
  intros [L N bound] ND B R.
  rewrite E_after_bin, (E_ext_surely m _ _ _ N (fun past => draw_passes past A j B R ND)), E_scale.
  specialize (bound A ND). rewrite (product_without (fun i => frac (d i)) j A ND) in bound.
  rewrite (product_without (fun i => frac (d' i)) j A ND). rewrite B in *.
  rewrite (product_ext (fun i => frac (raise _ d i)) (fun i => frac (d i))).
  2: { intros i [_ other%Nat.eqb_neq]%in_without. unfold raise. simpl. now rewrite other. }
  unfold raise. simpl. rewrite Nat.eqb_refl, (b_waits j) in * by now left. simpl.
  destruct (node_passes s x x_range j R) as (_ & ? & coin & _).
  destruct (mem j A); rewrite <- ?coin; nra.
Qed.

Lemma draw_all_near past : all_near d past ->
  surely (draw s x past b) (fun r => all_near d' (past ++ r)).
Proof.
  intros N p r I nonzero i. unfold raise. destruct (mem_spec i (members b)) as [|out].
  - apply (draw_near s x x_range past b i) with (p := p); auto using members_near.
  - rewrite count_app, (count_absent i r), Z.add_0_r; trivial.
    contradict out. exact (draw_members _ _ _ _ _ _ I i out).
Qed.

Theorem invariant_bin m : NoDup (members b) -> invariant d m -> invariant d' (after_bin s x m b).
Proof.
  intros NDb inv. pose proof inv as [L N _]. split.
  - apply (is_law_bind_surely _ _ _ L N). auto using is_law_bind, draw_is_law, members_near.
  - apply (surely_bind _ _ _ _ N). intros past near%draw_all_near.
    apply (surely_bind _ _ _ _ near). auto using surely_ret.
  - intros A ND. destruct (fits_cases s x b b_fits) as [|(j & ? & ?)].
    + now apply bound_stays.
    + now apply bound_passes with j.
Qed.

End Bin.

(** * All the bins of the arrival *)

Lemma still_waiting B B' d : NoDup (B ++ B') -> waiting (B ++ B') d ->
  waiting B d /\ waiting B' (raise B d).
Proof.
  intros (_ & _ & apart)%NoDup_app_inv W. split; intros i I; [auto with datatypes|].
  unfold raise. destruct (mem_spec i B) as [[]%apart|]; auto with datatypes.
Qed.

Lemma raise_app B B' d i : raise B' (raise B d) i = raise (B ++ B') d i.
Proof. unfold raise. rewrite mem_app. now destruct (mem i B), (mem i B'). Qed.

Theorem invariant_bins bins d m : Forall (fits s x) bins -> NoDup (nodes_of bins) ->
  waiting (nodes_of bins) d -> invariant d m ->
  invariant (raise (nodes_of bins) d) (fold_left (after_bin s x) bins m).
Proof.
  intros F. revert d m. induction F as [|b bins F _ IH]; cbn [flat_map fold_left]; [easy|].
  intros d m ND [W W']%(still_waiting _ _ _ ND) inv. apply NoDup_app_inv in ND as (? & ? & _).
  eapply invariant_ext, IH, invariant_bin; eauto. intro. now rewrite raise_app.
Qed.

(** * Lemma 3.4 *)

Variable S : nat -> bool.
Notation chosen b := (filter S (members b)).

(** Given the past, the bins are independent. *)
Lemma bid_misses past bins : Forall (fits s x) bins -> all_near s past ->
  E (bid s x past bins) (fun R => 1 - indicator (existsb S R))
    == Prod (fun b => 1 - Sum (bids_now s x past) (chosen b)) bins.
Proof.
  intros F N. induction F as [|b bins F _ IH]; cbn [bid]; [now rewrite E_ret|].
  rewrite product_cons, <- IH, E_bind. set (rest := E (bid s x past bins) _).
  rewrite (E_ext _ _ (fun r => (1 - indicator (existsb S r)) * rest)).
  - rewrite E_scale_r, E_draw, sum_filter_if by auto.
    rewrite (sum_ext _ (fun i => (if S i then bids_now s x past i else 0) * -1)), sum_scale_r.
    + simpl. ring.
    + intros i _. simpl. destruct (S i); simpl; ring.
  - intros r. unfold rest. rewrite E_bind, <- E_scale. apply E_ext. intros R.
    rewrite E_ret, existsb_app. destruct (existsb S r); simpl; ring.
Qed.

(** Each factor is a combination of 1 and its members' [ahead] with non-negative coefficients.
    Multiply out one factor at a time, and apply the invariant to each term. *)
Lemma misses_bound m bins A :
  invariant s m -> Forall (fits s x) bins -> NoDup (A ++ nodes_of bins) ->
  E m (fun past => Prod (ahead s past) A
                   * Prod (fun b => 1 - Sum (bids_now s x past) (chosen b)) bins)
    <= Prod (fun i => frac (s i)) A * Prod (fun b => 1 - Sum x (chosen b)) bins.
Proof.
  intros inv F. revert A. induction F as [|b bins F _ IH]; cbn [flat_map]; intros A ND.
  - simpl. rewrite E_scale_r, !Qmult_1_r. apply inv. now rewrite app_nil_r in ND.
  - set (term := fun A past => Prod (ahead s past) A
                   * Prod (fun b => 1 - Sum (bids_now s x past) (chosen b)) bins).
    set (limit := fun A => Prod (fun i => frac (s i)) A
                   * Prod (fun b => 1 - Sum x (chosen b)) bins).
    change (forall A, NoDup (A ++ nodes_of bins) -> E m (term A) <= limit A) in IH.
    assert (expand : forall (f z : nat -> Q) c,
      (forall i, f i == size i - (size i - lucky i) * z i) ->
      (1 - Sum f (chosen b)) * c ==
      (1 - Sum size (chosen b)) * c + Sum (fun i => (size i - lucky i) * (z i * c)) (chosen b)).
    { intros f z c H. induction (chosen b) as [|i l IHl]; simpl; rewrite ?H; lra. }
    rewrite (E_ext _ _ (fun past => (1 - Sum size (chosen b)) * term A past
                          + Sum (fun i => (size i - lucky i) * term (i :: A) past) (chosen b))).
    2: { intros past. rewrite product_cons, Qmult_assoc, (Qmult_comm (Prod _ A)), <- Qmult_assoc.
         rewrite (expand _ (ahead s past)) by reflexivity.
         apply Qplus_inj_l, sum_ext. intros. unfold term. simpl. ring. }
    rewrite E_plus, E_scale, E_sum, product_cons.
    rewrite Qmult_assoc, (Qmult_comm (Prod _ A)), <- Qmult_assoc.
    rewrite (expand x (fun i => frac (s i))) by (intro; symmetry; now apply node_odds).
    fold (limit A). apply (Permutation_NoDup (Permutation_app_swap_app _ _ _)) in ND.
    apply NoDup_app_inv in ND as (_ & ND & apart). apply Qplus_le_compat.
    + assert (Sum size (chosen b) <= 1).
      { eapply Qle_trans; [apply sum_filter_range|apply fits_load; eauto].
        intros i _. generalize (node_odds s x x_range i). lra. }
      specialize (IH A ND). nra.
    + apply sum_le. intros i [I _]%filter_In. rewrite E_scale.
      assert (next : limit (i :: A) == frac (s i) * limit A) by (unfold limit; simpl; ring).
      fold (limit A). rewrite <- next.
      generalize (IH (i :: A) (NoDup_cons _ (apart i I) ND)) (node_odds s x x_range i). nra.
Qed.

Theorem someone_bids m bins : invariant s m -> Forall (fits s x) bins -> NoDup (nodes_of bins) ->
  1 - Prod (fun b => 1 - Sum x (chosen b)) bins <= Pr (past <- m ;; bid s x past bins) (existsb S).
Proof.
  intros inv F ND. pose proof (misses_bound m bins [] inv F ND) as bound. destruct inv as [L N _].
  simpl in bound. rewrite E_scale in bound.
  rewrite <- (E_ext_surely m _ _ _ N (fun past => bid_misses past bins F)), <- E_bind in bound.
  rewrite E_minus, E_const, <- Pr_E in bound; [lra|].
  apply (is_law_bind_surely _ _ _ L N). auto using bid_is_law.
Qed.

End Arrival.
