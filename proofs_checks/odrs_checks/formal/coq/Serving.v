(** One arrival of Algorithm 6: it takes at most one free node, keeps the product bound on the
    matched nodes (Lemma 5.10), and earns its share of the LP's value (Lemmas 5.12 and 5.13). *)
From Odrs Require Export Offers Greedy.

Lemma in_free_of n matched C i :
  In i (free_of n matched C) <-> In i (seq 0 n) /\ In i C /\ ~ In i matched.
Proof.
  unfold free_of. rewrite filter_In.
  destruct (mem_spec i C), (mem_spec i matched); simpl; intuition easy.
Qed.

Lemma E_serve c n s a matched f :
  E (serve c n s a matched) f == (1 - Sum prob a) * f [] +
  Sum (fun k => prob k * E (candidates (call c s a k) (groups c n s a k))
                           (fun C => f (map (pair k) (best (weight k) (free_of n matched C))))) a.
Proof.
  unfold serve. rewrite E_cons, E_bind. apply Qplus_inj_l. unfold E at 1. rewrite map_map.
  apply sum_ext. intros k _. cbn [fst snd]. rewrite E_bind. now setoid_rewrite E_ret.
Qed.

Lemma serve_takes_one c n s a matched :
  surely (serve c n s a matched) (fun e => e = [] \/ exists k i, e = [(k, i)] /\ ~ In i matched).
Proof.
  intros p e [[= _ <-]|there] _; [now left|].
  apply in_bind in there as (? & k & ? & _ & (? & C & ? & _ & [[= _ <-]|[]] & _)%in_bind & _).
  destruct (best_cases (weight k) (free_of n matched C)) as [[_ ->]|(i & -> & free%in_free_of & _)].
  - now left.
  - right. now exists k, i.
Qed.

Section Arrival.
  Variables (c : scaling) (z ratio : Q) (n : nat) (s : nat -> Q) (a : list kind).
  Hypotheses (constants : achieves c z ratio) (from_0 : start c == 0).
  Hypotheses (degrees : forall i, 0 <= s i <= 1) (rows : lp_rows n s a).
  Notation serve := (serve c n s a).
  Notation drawn k := (candidates (call c s a k) (groups c n s a k)).
  Notation called := (called c s a).

  Lemma drawn_is_law k : In k a -> is_law (drawn k).
  Proof. intros. eapply candidates_is_law, groups_drawable; eassumption. Qed.

  Lemma serve_is_law matched : is_law (serve matched).
  Proof.
    split.
    - intros p e [[= <- _]|there]; [destruct rows; lra|].
      apply in_bind in there as (? & ? & q & (k & [= <- <-] & K)%in_map_iff & there & ->).
      apply Qmult_le_0_compat; [eapply prob_nonneg; eassumption|]. revert there.
      apply is_law_bind; auto using drawn_is_law.
    - rewrite E_serve, (sum_ext (fun k => prob k * _) prob); [ring|].
      intros k K. rewrite E_const by now apply drawn_is_law. ring.
  Qed.

  (** A node is taken only if it is a candidate. *)
  Lemma taken_rarely matched j :
    E (serve matched) (fun e => indicator (mem j (map snd e))) <= called j.
  Proof.
    rewrite E_serve. unfold Offers.called, pooled. rewrite <- sum_scale_r.
    simpl (indicator (mem j (map snd []))).
    rewrite Qmult_0_r, Qplus_0_l. apply sum_le. intros k K.
    destruct (given_spec c n s a degrees rows k K j) as (_ & <- & size & _).
    rewrite <- Qmult_assoc, <- size, !(Qmult_comm (prob k)).
    apply Qmult_le_compat_r; [|eapply prob_nonneg; eassumption].
    assert (pos : forall i, 0 <= only j 1 i) by (intros i; unfold only; now destruct (Nat.eqb i j)).
    apply Qle_trans with (E (drawn k) (fun C => Sum (only j 1) C)).
    - apply E_le; [auto using drawn_is_law|]. intros C. rewrite map_map, map_id.
      destruct (mem_spec j (best (weight k) (free_of n matched C))) as [won|];
        [|now apply sum_nonneg].
      apply Qle_trans with (only j 1 j); [unfold only; now rewrite Nat.eqb_refl|].
      apply sum_member; auto.
      destruct (best_cases (weight k) (free_of n matched C))
        as [[_ B]|(i & B & free%in_free_of & _)];
        rewrite B in won; [easy|now destruct won as [<-|[]]].
    - rewrite E_candidates_sum by (eapply groups_drawable; eassumption).
      rewrite (sum_ext _ (only j (call c s a k j))).
      2: { intros i _. unfold only. destruct (Nat.eqb_spec i j) as [->|]; ring. }
      rewrite sum_only by apply groups_distinct.
      destruct (in_dec _ j _); [lra|eapply call_range; eassumption].
  Qed.

  (** An arrival completes a set no more often than if each node were called on its own. *)
  Lemma completes_rarely matched A : NoDup A ->
    E (serve matched) (fun e => all_matched A (map snd e ++ matched))
    <= Prod (fun i => 1 - (1 - called i) * (1 - indicator (mem i matched))) A.
  Proof.
    intros distinct. set (free := filter (fun i => negb (mem i matched)) A).
    assert (L : forall e, all_matched A (e ++ matched) == all_matched free e).
    { intros e. unfold all_matched, free. clear. induction A as [|i A IH]; simpl; [reflexivity|].
      rewrite IH, mem_app, orb_comm. destruct (mem i matched); simpl; ring. }
    assert (R : Prod (fun i => 1 - (1 - called i) * (1 - indicator (mem i matched))) A
      == Prod called free).
    { unfold free. clear. induction A as [|i A IH]; simpl; [reflexivity|].
      rewrite IH. destruct (mem i matched); simpl; ring. }
    rewrite R, (E_ext _ _ _ (fun e => L (map snd e))). clear L R.
    assert (apart : NoDup free) by now apply NoDup_filter. unfold all_matched.
    destruct free as [|i [|j others]].
    - simpl. now rewrite E_const by apply serve_is_law.
    - simpl. rewrite E_scale_r, !Qmult_1_r. apply taken_rarely.
    - rewrite (E_ext_surely _ _ _ (fun _ => 0) (serve_takes_one c n s a matched)), E_zero.
      + apply product_nonneg. intros. eapply called_spec; eassumption.
      + intros e [->|(k & l & -> & _)]; simpl; [ring|].
        destruct (Nat.eqb_spec i l), (Nat.eqb_spec j l); simpl; try ring.
        subst. apply NoDup_cons_iff in apart as [[] _]. now left.
  Qed.

  Variable past : law (list nat).
  Hypotheses (past_law : is_law past) (bound : submultiplicative past (fun i => degree c (s i))).

  Definition after := matched <- past;; e <- serve matched;; ret (map snd e ++ matched).

  Lemma E_after f : E after f == E past (fun m => E (serve m) (fun e => f (map snd e ++ m))).
  Proof. unfold after. rewrite E_bind. setoid_rewrite E_bind. now setoid_rewrite E_ret. Qed.

  Lemma after_is_law : is_law after.
  Proof. unfold after. auto using is_law_bind, serve_is_law. Qed.

  (** Lemma 5.10. *)
  Theorem after_submultiplicative : submultiplicative after (fun i => degree c (s i + pooled a i)).
  Proof.
    intros A distinct.
    pose proof (called_spec c z ratio n s a constants from_0 degrees rows) as spec.
    pose proof (bins_submultiplicative past _ (fun i => 1 - called i) (map (fun i => [i]) A) bound)
      as H.
    rewrite E_after. eapply Qle_trans; [|eapply Qle_trans; [apply H|]].
    - apply E_le; [auto|]. intros m. rewrite map_map.
      apply Qle_trans with (1 := completes_rarely m A distinct).
      apply Qle_lteq. right. apply product_ext. intros. simpl. ring.
    - intros B (i & <- & _)%in_map_iff. destruct (spec i) as [? _].
      split; [intros ? [<-|[]]|simpl]; lra.
    - replace (concat _) with A; [assumption|]. clear. induction A; simpl; congruence.
    - rewrite map_map. apply Qle_lteq. right. apply product_ext. intros i _.
      rewrite (proj2 (spec i)). simpl. ring.
  Qed.

  Definition bidders_of k := matched <- past;; C <- drawn k;; ret (free_of n matched C).

  Lemma E_bidders_of k f :
    E (bidders_of k) f == E past (fun m => E (drawn k) (fun C => f (free_of n m C))).
  Proof. unfold bidders_of. rewrite E_bind. setoid_rewrite E_bind. now setoid_rewrite E_ret. Qed.

  Lemma bidders_of_is_law k : In k a -> is_law (bidders_of k).
  Proof. unfold bidders_of. auto using is_law_bind, drawn_is_law. Qed.

  Lemma nobody_bids S m C : incl C (seq 0 n) ->
    1 - indicator (existsb S (free_of n m C))
    <= Prod (fun i => 1 - indicator (S i) * (1 - indicator (mem i m))) C.
  Proof.
    intros nodes. destruct (existsb S _) eqn:bids; simpl.
    - apply product_nonneg. intros i _. destruct (S i), (mem i m); simpl; lra.
    - rewrite (product_ext _ (fun _ => 1)); [clear; induction C; simpl; lra|]. intros i there.
      destruct (S i) eqn:Si, (mem_spec i m); simpl; try ring.
      apply not_true_iff_false in bids as []. apply existsb_exists. exists i. rewrite in_free_of.
      auto.
  Qed.

  (** Lemma 5.12. *)
  Theorem some_bidder k S : In k a ->
    1 - Prod (fun B => 1 - Sum (fun i => call c s a k i * (1 - degree c (s i))) (filter S B))
             (groups c n s a k)
    <= hit (bidders_of k) S.
  Proof.
    intros K. set (p i := indicator (S i) * call c s a k i).
    assert (fits : drawable (call c s a k) (groups c n s a k))
      by (eapply groups_drawable; eassumption).
    assert (fits' : drawable p (groups c n s a k)).
    { intros B [pos load]%fits. unfold p. split; [intros i ?%pos; destruct (S i); simpl; lra|].
      rewrite <- sum_filter. apply Qle_trans with (2 := load). now apply sum_filter_range. }
    pose proof (bins_submultiplicative past _ p _ bound fits' (groups_distinct c n s a k)) as H.
    rewrite (product_ext _ (fun B => 1 - Sum (fun i => p i * (1 - degree c (s i))) B)).
    2: { intros B _. rewrite sum_filter. apply Qplus_inj_l, Qopp_comp, sum_ext. intros. unfold p.
         ring. }
    eenough (E (bidders_of k) (fun R => 1 - indicator (existsb S R)) <= _) as miss.
    { pose proof (Qle_trans _ _ _ miss H) as total.
      rewrite E_minus, E_const in total by now apply bidders_of_is_law. unfold hit. rewrite Pr_E.
      lra. }
    rewrite E_bidders_of. apply E_le; [auto|]. intros m. eapply Qle_trans.
    - eapply (E_le_surely _ _ _ _ (proj1 (drawn_is_law k K)) (candidates_members _ _)).
      intros C members. apply nobody_bids. intros i there%members.
      rewrite groups_items in there. now apply filter_In in there.
    - rewrite E_candidates_product. apply Qle_lteq. right. apply product_ext. intros B _.
      apply Qplus_inj_l, Qopp_comp, sum_ext. intros. unfold p. ring.
  Qed.

  Theorem serve_gain : ratio * Sum (lp_value n) a <= E past (fun m => E (serve m) gain).
  Proof.
    setoid_rewrite E_serve. change (gain []) with 0.
    rewrite E_plus, E_scale, E_zero, Qmult_0_r, Qplus_0_l, E_sum. apply sum_scaled_le. intros k K.
    pose proof (given_spec c n s a degrees rows k K) as spec. rewrite E_scale.
    setoid_replace (ratio * lp_value n k)
      with (prob k * (ratio * Sum (fun i => weight k i * given k i) (seq 0 n))).
    2: { unfold lp_value. rewrite <- !sum_scale. apply sum_ext. intros i _.
         destruct (spec i) as (_ & <- & _). ring. }
    rewrite !(Qmult_comm (prob k)). apply Qmult_le_compat_r; [|eapply prob_nonneg; eassumption].
    eapply Qle_trans; [apply (greedy_gain (bidders_of k))|].
    - auto using bidders_of_is_law.
    - apply seq_NoDup.
    - apply constants.
    - apply spec.
    - intros i. now apply rows.
    - intros S. apply Qle_trans with (2 := some_bidder k S K). eapply groups_ratio; eassumption.
    - rewrite E_bidders_of. unfold gain. apply Qle_lteq. right.
      apply E_ext. intros m. apply E_ext. intros C. now rewrite map_map.
  Qed.
End Arrival.
