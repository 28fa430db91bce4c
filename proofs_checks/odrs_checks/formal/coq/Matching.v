(** From bids to matches. Under any rule that meets Lemma 2.1, the output is a b-matching and each
    edge has probability exactly α times its value. So a bound on every α is a rounding ratio. *)
From Odrs Require Export Rounding Contention.

Definition possible {A} (m : law A) a := exists p, In (p, a) m /\ ~ p == 0.

Lemma surely_possible {A} (m : law A) : surely m (possible m).
Proof. intros p a. now exists p. Qed.

Lemma possible_bind {A B} (m : law A) (k : A -> law B) a b :
  possible m a -> possible (k a) b -> possible (bind m k) b.
Proof.
  intros (p & Ha & ?) (q & Hb & ?). exists (p * q). split; [|now intros []%Qmult_integral].
  apply in_flat_map. exists (p, a). split; [easy|]. apply in_map_iff. now exists (q, b).
Qed.

Lemma count_present i l : In i l -> (1 <= count i l)%Z.
Proof. unfold count. intros ?%(count_occ_In Nat.eq_dec). lia. Qed.

Lemma nth_snoc {A} (l : list A) a default t :
  nth t (l ++ [a]) default = if Nat.eqb t (length l) then a else nth t l default.
Proof.
  revert t. induction l as [|b l IH]; intros [|t]; simpl; trivial. now destruct t.
Qed.

Section Rounding.
Variables (c : scaling) (grouped : bool) (X : list (list Q)).
Hypothesis fair : balanced c.
Hypothesis X_range : Forall in_unit_cube X.
Notation value := (value X).
Notation neighbours := (neighbours X).
Notation bid_at := (bid_at c grouped X).
Notation bids_before := (bids_before c grouped X).
Notation bidders := (bidders c grouped X).

Lemma value_nonneg t i : 0 <= value t i.
Proof. now apply value_range. Qed.

Theorem a_rule_exists : exists keep, meets_lemma_2_1 c grouped X keep.
Proof.
  pose (pos t := proj1 (bidders_is_law c grouped X fair X_range t)).
  pose (rule t := contention_rule _ _ _ (pos t) (value_nonneg t) (neighbours_distinct X t)).
  exists (fun t => proj1_sig (rule t)). intros t some. eexists.
  split; [|exact (proj2_sig (rule t))].
  apply (alpha_is_alpha _ _ _ (pos t) (value_nonneg t)).
  destruct (neighbours t) as [|i l] eqn:N; [easy|].
  apply Qlt_le_trans with (value t i); [apply in_neighbours; rewrite N|apply sum_member];
    auto using value_nonneg with datatypes.
Qed.

Variable keep : nat -> list nat -> nat -> Q.
Hypothesis keep_resolves : meets_lemma_2_1 c grouped X keep.
Notation run := (run c grouped X keep).
Notation kept t R := (pick (keep t R) (neighbours t)).

Lemma rule_at t i : In i (neighbours t) -> exists a,
  is_alpha (bidders t) (neighbours t) (value t) a /\
  resolves (bidders t) (neighbours t) (value t) a (keep t).
Proof. intros I. apply keep_resolves. intros N. now rewrite N in I. Qed.

Lemma kept_is_law t R : is_law (kept t R).
Proof.
  pose proof (rule_at t) as rule. destruct (neighbours t) as [|i l]; [now apply is_law_pick|].
  destruct (rule i (in_eq i l)) as (a & _ & pos & _ & total & _). now apply is_law_pick.
Qed.

Lemma kept_a_bidder t R :
  surely (kept t R) (fun k => k = [] \/ exists i, k = [i] /\ 0 < value t i /\ In i R).
Proof.
  intros p k [[-> _]|(i & I & -> & ->)]%in_pick nonzero; [now left|right]. exists i.
  destruct (rule_at t i I) as (a & _ & _ & only & _). apply in_neighbours in I.
  repeat split; trivial. destruct (mem_spec i R) as [|out%only]; easy.
Qed.

(** * What is sure: a node is matched no more often than it bids *)

Record sound (t : nat) (state : list nat * list (list nat)) : Prop := {
  sound_bids : possible (bids_before t) (fst state);
  sound_length : length (snd state) = t;
  sound_matches : is_matching X (fun i => count i (fst state)) (snd state) }.

Lemma run_sound t : surely (run t) (sound t).
Proof.
  assert (sure : forall A (a : A), possible (ret a) a) by (exists 1; split; [now left|easy]).
  induction t as [|t IH]; cbn [Statements.run].
  - apply surely_ret. repeat split; [apply sure|easy|]. now intros []; left.
  - apply (surely_bind _ _ _ _ IH). intros [past M] [bids len [counts edges]].
    apply (surely_bind _ _ _ _ (surely_possible _)). intros R drawn.
    apply (surely_bind _ _ _ _ (kept_a_bidder t R)). intros k K. apply surely_ret.
    repeat split; cbn [fst snd] in *.
    + now apply (possible_bind _ _ _ _ bids), (possible_bind _ _ _ _ drawn).
    + rewrite app_length. simpl. lia.
    + intros i. rewrite concat_app. simpl. rewrite app_nil_r, !count_app.
      apply Z.add_le_mono; [apply counts|]. destruct K as [->|(j & -> & _ & I%count_present)].
      * unfold count. simpl. lia.
      * rewrite count_single. destruct (Nat.eqb_spec i j) as [->|]; [easy|unfold count; lia].
    + intros u. rewrite nth_snoc, len. destruct (Nat.eqb_spec u t) as [->|]; [|apply edges].
      destruct K as [|(j & ? & ? & _)]; eauto.
Qed.

Lemma sound_near t state : sound t state -> all_near (s_hat c X t) (fst state).
Proof.
  intros [(p & I & nonzero) _ _].
  exact (invariant_near _ _ (invariant_always c grouped X fair X_range t) p _ I nonzero).
Qed.

Lemma sound_bid_law t state : sound t state -> is_law (bid_at t (fst state)).
Proof. intros N%sound_near. now apply bid_at_is_law. Qed.

Lemma run_is_law t : is_law (run t).
Proof.
  induction t as [|t IH]; [apply is_law_ret|]. apply (is_law_bind_surely _ _ _ IH (run_sound t)).
  auto using is_law_bind, kept_is_law, sound_bid_law.
Qed.

Theorem output_is_matching b : (forall i, load X (length X) i <= inject_Z (b i)) ->
  surely (output c grouped X keep) (is_matching X b).
Proof.
  intros room. apply (surely_bind _ _ _ _ (run_sound _)). intros state H. apply surely_ret.
  pose proof (sound_near _ _ H) as N. destruct H as [_ _ [counts edges]]. split; trivial.
  intros i. rewrite counts. exact (within_capacity c X fair _ _ _ _ N (room i)).
Qed.

(** * Each edge's probability *)

Lemma E_run t f : E (run (S t)) f == E (run t) (fun state => E (bid_at t (fst state)) (fun R =>
  E (kept t R) (fun k => f (fst state ++ R, snd state ++ [k])))).
Proof. cbn [Statements.run]. do 3 (rewrite E_bind; apply E_ext; intro). apply E_ret. Qed.

(** Contention resolution has no effect on the bids. *)
Lemma run_bids t f : E (run t) (fun state => f (fst state)) == E (bids_before t) f.
Proof.
  revert f. induction t as [|t IH]; intros f; cbn [Statements.bids_before].
  - cbn [Statements.run]. now rewrite !E_ret.
  - rewrite E_run, E_bind, <- IH. apply E_ext. intros state. rewrite E_bind. apply E_ext. intros R.
    rewrite E_ret. apply (E_const _ (f (fst state ++ R))), kept_is_law.
Qed.

Lemma edge_kept t i T : In i (neighbours t) -> (t < T)%nat ->
  Pr (run T) (fun state => mem i (nth t (snd state) [])) == E (bidders t) (fun R => keep t R i).
Proof.
  intros I. induction 1 as [|T later IH]; rewrite Pr_E, E_run.
  - unfold Statements.bidders. rewrite E_bind, <- run_bids.
    apply (E_ext_surely _ _ _ _ (run_sound t)). intros state [_ len _]. apply E_ext. intros R.
    rewrite E_pick. cbn [snd]. rewrite nth_snoc, len, Nat.eqb_refl.
    rewrite (sum_ext _ (fun j => if Nat.eqb i j then keep t R j else 0)).
    + rewrite sum_single by apply neighbours_distinct.
      destruct (mem_spec i (neighbours t)); [|easy].
      simpl. ring.
    + intros j _. rewrite nth_snoc, len, Nat.eqb_refl. simpl. destruct (Nat.eqb i j); simpl; ring.
  - rewrite <- IH. apply (E_ext_surely _ _ _ _ (run_sound T)). intros state H.
    rewrite <- (E_const _ (if mem _ _ then 1 else 0) (sound_bid_law T state H)). apply E_ext.
    intros R.
    rewrite <- (E_const _ (if mem _ _ then 1 else 0) (kept_is_law T R)). apply E_ext. intros k.
    cbn [snd]. rewrite nth_snoc, (sound_length _ _ H). destruct (Nat.eqb_spec t T); [lia|easy].
Qed.

Theorem edge_probability t i : 0 < value t i -> exists a,
  is_alpha (bidders t) (neighbours t) (value t) a /\
  Pr (output c grouped X keep) (fun M => mem i (nth t M [])) == a * value t i.
Proof.
  intros positive. pose proof (proj2 (in_neighbours X t i) positive) as I.
  destruct (rule_at t i I) as (a & least & _ & _ & _ & exact). exists a. split; trivial.
  rewrite <- (exact i I), <- (edge_kept t i (length X) I).
  - unfold output, Pr. rewrite E_bind. apply E_ext. intro. now rewrite E_ret.
  - apply Nat.nle_gt. intros over. unfold Statements.neighbours in I.
    now rewrite (nth_overflow X) in I.
Qed.
End Rounding.

Lemma row_total X t : Forall in_unit_cube X -> Forall (fun row => sum row <= 1) X ->
  Sum (value X t) (neighbours X t) <= 1.
Proof.
  intros range rows. eapply Qle_trans; [apply sum_filter_range; intros; now apply value_range|].
  apply (Forall_nth_or _ X [] t) in rows; [|easy]. apply Qle_trans with (2 := rows). clear.
  unfold value. induction (nth t X []) as [|v row IH]; [easy|].
  cbn [length seq]. rewrite <- seq_shift, sum_map_cons, map_map. simpl in *. lra.
Qed.

(** What is left for each scheme is an inequality about one arrival's bins, with no probability. *)
Theorem ratio_from_bins c grouped X b a : balanced c ->
  (fractional_matching X b -> forall t S, a * mass (value X t) (neighbours X t) S
     <= 1 - Prod (fun B => 1 - Sum (x_hat c X t) (filter S (members B))) (bins_at c grouped X t)) ->
  rounding_ratio c grouped X b a.
Proof.
  intros fair bins input. specialize (bins input). destruct input as (range & _ & room).
  split; [now apply a_rule_exists|]. intros keep rule.
  assert (L : is_law (output c grouped X keep)) by (apply is_law_bind; auto using run_is_law).
  split; [exact L|split; [now apply output_is_matching|]]. intros t i.
  destruct (Qlt_le_dec 0 (value X t i)) as [positive|zero].
  - destruct (edge_probability c grouped X fair range keep rule t i positive)
      as (best & (_ & S & some & tight) & ->).
    pose proof (Qle_trans _ _ _ (bins t S) (someone_bids_at c grouped X fair range t S)) as low.
    unfold hit in tight. rewrite <- tight in low. apply Qmult_le_r in low; trivial. nra.
  - pose proof (value_range X range t i). setoid_replace (value X t i) with 0 by lra.
    rewrite Qmult_0_r. now apply Pr_range.
Qed.

Lemma sample_fractional : fractional_matching sample (fun _ => 1%Z).
Proof.
  split; [exact sample_range|]. split; [now repeat constructor|].
  intros [|[|[|[|i]]]]; now vm_compute.
Qed.
