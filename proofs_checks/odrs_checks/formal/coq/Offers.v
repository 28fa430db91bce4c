(** What one arrival of Algorithm 6 offers. At a feasible point of the LP the sizes are
    probabilities (Fact 5.7), and the bins meet the conditions of Lemma 3.6 (Lemma 5.13). *)
From Odrs Require Export Candidates FirstFit Ratio.

Lemma quotient_spec x p : 0 <= x -> 0 <= p -> (p == 0 -> x == 0) -> 0 <= x / p /\ p * (x / p) == x.
Proof.
  intros X P zero. split; [apply Qmult_le_0_compat, Qinv_le_0_compat; assumption|].
  destruct (Qeq_dec p 0) as [Z|]; [rewrite (zero Z); unfold Qdiv; ring|now field].
Qed.

Section Offer.
  Variables (c : scaling) (z ratio : Q) (n : nat) (s : nat -> Q) (a : list kind).
  Hypotheses (constants : achieves c z ratio) (from_0 : start c == 0).
  Hypotheses (degrees : forall i, 0 <= s i <= 1) (rows : lp_rows n s a).
  Notation sh i := (degree c (s i)).
  Notation rate := (rate c s a).
  Let fair : balanced c := proj1 constants.

  Lemma portion_range k i : In k a -> 0 <= portion k i <= prob k * (1 - s i).
  Proof. intros. now apply rows. Qed.

  Lemma prob_nonneg k : In k a -> 0 <= prob k.
  Proof.
    intros K. apply Qle_trans with (Sum (portion k) (seq 0 n)); [|now apply rows].
    apply sum_nonneg. intros. now apply portion_range.
  Qed.

  Lemma pooled_range i : 0 <= pooled a i <= 1 - s i.
  Proof.
    split; [apply sum_nonneg; intros; now apply portion_range|].
    apply Qle_trans with (Sum (fun k => prob k * (1 - s i)) a).
    - apply sum_le. intros. now apply portion_range.
    - rewrite sum_scale_r. pose proof (proj1 rows). pose proof (degrees i). nra.
  Qed.

  Lemma scaled_range i : 0 <= sh i <= 1 /\ (s i < 1 -> sh i < 1).
  Proof.
    pose proof (degree_monotone c fair 0 (s i)). pose proof (degree_monotone c fair (s i) 1).
    pose proof (degree_strict c fair (s i) 1). pose proof (degrees i).
    pose proof (degree_0 c fair). pose proof (degree_1 c fair). lra.
  Qed.

  Lemma rate_spec i :
    0 <= rate i /\ pooled a i * rate i * (1 - sh i) == edge c (s i) (pooled a i) /\
    (0 < pooled a i -> rate i * (1 - s i) <= 1).
  Proof.
    pose proof (pooled_range i) as X. pose proof (degrees i).
    pose proof (scaled_range i) as [? below].
    pose proof (edge_slopes c fair (s i) _ (proj1 X)) as slopes. pose proof fair as (E & _).
    assert (room : 0 < pooled a i -> 0 < pooled a i * (1 - sh i)).
    { intros. apply Qmult_lt_0_compat; lra. }
    destruct (quotient_spec (edge c (s i) (pooled a i)) (pooled a i * (1 - sh i))) as [pos exact].
    1, 2: clear room; nra.
    { intros. assert (Z : pooled a i == 0) by lra. rewrite Z in *. lra. }
    change (edge c _ _ / _) with (rate i) in pos, exact. repeat split; try lra. intros P%room.
    pose proof (scaled_size_le c fair (s i) (pooled a i) from_0 ltac:(lra) ltac:(lra) ltac:(lra))
      as L.
    rewrite <- exact in L. apply (Qmult_le_l _ _ _ P). lra.
  Qed.

  (** The probability that the arrival comes and that node i is a candidate. *)
  Definition called i := pooled a i * rate i.

  Lemma called_spec i :
    0 <= called i <= 1 /\ degree c (s i + pooled a i) == 1 - (1 - called i) * (1 - sh i).
  Proof.
    destruct (rate_spec i) as (pos & exact & small). pose proof (pooled_range i).
    unfold called, edge in *.
    split; [clear exact|lra].
    destruct (Qlt_le_dec 0 (pooled a i)) as [P|]; [specialize (small P)|]; nra.
  Qed.

  Variable k : kind.
  Hypothesis K : In k a.
  Notation call := (call c s a k).
  Notation groups := (groups c n s a k).
  Notation around := (filter (fun i => Qlt_bool 0 (portion k i)) (seq 0 n)).

  (** The edge's value, given that the arrival has this type. *)
  Definition given i := portion k i / prob k.

  Lemma given_spec i : 0 <= given i <= 1 - s i /\ prob k * given i == portion k i /\
    call i == given i * rate i /\ (given i == 0 \/ 0 < portion k i /\ 0 < pooled a i).
  Proof.
    pose proof (portion_range k i K) as V. pose proof (prob_nonneg k K). pose proof (degrees i).
    assert (portion k i <= pooled a i).
    { apply (sum_member (fun k => portion k i)); [intros; now apply portion_range|assumption]. }
    destruct (quotient_spec (portion k i) (prob k)) as [pos exact]; [lra|lra|nra|].
    assert (zero : portion k i == 0 -> given i == 0).
    { intros Z. unfold given, Qdiv. rewrite Z. ring. }
    assert (call i == given i * rate i).
    { unfold Statements.call. rewrite Qred_correct. unfold given, Qdiv. ring. }
    fold (given i) in pos, exact. repeat split; try lra.
    destruct (Qeq_dec (portion k i) 0); [lra|]. assert (0 < prob k) by nra. nra.
  Qed.

  Lemma call_range i : 0 <= call i <= 1.
  Proof.
    destruct (given_spec i) as (G & _ & -> & [->|[_ P]]); [lra|].
    destruct (rate_spec i) as (pos & _ & small). specialize (small P). nra.
  Qed.

  Lemma call_slopes i :
    (1 - eps c) * given i <= call i * (1 - sh i) <= (1 + delta c) * given i /\
    (stop c < s i -> (1 + delta c) * given i <= call i * (1 - sh i)).
  Proof.
    destruct (given_spec i) as ([G _] & _ & -> & [->|[_ P]]); [lra|].
    destruct (rate_spec i) as (_ & exact & _). pose proof (pooled_range i) as X.
    pose proof (edge_slopes c fair (s i) _ (proj1 X)) as slopes. rewrite <- exact in slopes.
    assert (R : 1 - eps c <= rate i * (1 - sh i) <= 1 + delta c).
    { split; apply (Qmult_le_l _ _ _ P); lra. }
    split; [clear - R G; nra|]. intros high. unfold edge in exact.
    rewrite (degree_late c fair (s i + _)) in exact by lra. pose proof (degree_late c fair (s i)).
    assert (R' : 1 + delta c <= rate i * (1 - sh i)) by (apply (Qmult_le_l _ _ _ P); lra).
    clear - R' G. nra.
  Qed.

  Lemma groups_items : Permutation (concat groups) around.
  Proof.
    unfold Statements.groups. cbv beta zeta. rewrite concat_app, first_fit_items.
    induction around as [|i l IH]; [reflexivity|]. cbn [filter]. compare_all; simpl.
    - symmetry. now apply Permutation_cons_app.
    - now constructor.
  Qed.

  Lemma groups_distinct : NoDup (concat groups).
  Proof. rewrite groups_items. apply NoDup_filter, seq_NoDup. Qed.

  Lemma groups_drawable : drawable call groups.
  Proof.
    intros B there. split; [intros; apply call_range|].
    apply in_app_or in there as [packed|(i & <- & _)%in_map_iff].
    - revert B packed. apply first_fit_loads. intros. apply call_range.
    - pose proof (call_range i). simpl. lra.
  Qed.

  Lemma given_in_groups S :
    Sum given (filter S (concat groups)) == Sum given (filter S (seq 0 n)).
  Proof.
    rewrite !sum_filter, (sum_permuted _ _ _ groups_items), sum_filter. apply sum_ext. intros i _.
    destruct (given_spec i) as (_ & _ & _ & [->|[? _]]); [|compare_once; simpl]; ring.
  Qed.

  Lemma given_total : Sum given (concat groups) <= 1.
  Proof.
    rewrite (sum_permuted _ _ _ groups_items).
    apply Qle_trans with (Sum given (seq 0 n)); [apply sum_filter_range; intros; apply given_spec|].
    unfold given, Qdiv. rewrite sum_scale_r. pose proof (prob_nonneg k K).
    destruct (Qeq_dec (prob k) 0) as [->|]; [change (/ 0) with 0; lra|].
    apply Qle_shift_div_r; [lra|]. rewrite Qmult_1_l. now apply rows.
  Qed.

  Theorem groups_ratio S :
    ratio * Sum given (filter S (seq 0 n))
    <= 1 - Prod (fun B => 1 - Sum (fun i => call i * (1 - sh i)) (filter S B)) groups.
  Proof.
    rewrite <- given_in_groups. apply (items_ratio c z ratio given _ call S constants).
    - intros i _. split; [apply given_spec|apply call_slopes].
    - exact given_total.
    - intros B [_ load]%groups_drawable. apply Qle_trans with (2 := load), sum_le. intros i _.
      pose proof (call_range i). destruct (scaled_range i) as [? _]. nra.
    - intros i. rewrite first_fit_items. intros [_ low%Qle_bool_iff]%filter_In.
      apply (degree_monotone c fair) in low. pose proof (call_range i). unfold threshold. nra.
    - apply first_fit_light. intros. apply call_range.
    - intros B (i & <- & [_ high]%filter_In)%in_map_iff. right. intros ? [<-|[]].
      apply call_slopes. revert high. now compare_once.
  Qed.
End Offer.
