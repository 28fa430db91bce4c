(** Hall's theorem for a law of bidders, without flows: if no set of nodes demands more than the
    probability that one of them bids, then some rule meets every demand exactly.

    Take one outcome R, of weight w. Its first member gets as little of w as Hall's condition allows
    once that member has left R. By submodularity the condition survives. So w is shared out among
    the members of R, and the other outcomes meet what remains of the demands. *)
From Odrs Require Export Subsets.

Section Hall.
  Variable nodes : list nat.
  Hypothesis distinct : NoDup nodes.

  Definition meets_hall D (d : nat -> Q) := forall S, mass d nodes S <= hit D S.
  Definition only (i : nat) (t : Q) (j : nat) : Q := if Nat.eqb j i then t else 0.

  Lemma sum_only i t : sum (map (only i t) nodes) == if in_dec Nat.eq_dec i nodes then t else 0.
  Proof.
    induction distinct as [|j l fresh rest IH]; [reflexivity|]. cbn [map].
    rewrite sum_cons, IH by easy.
    unfold only. destruct (Nat.eqb_spec j i), (in_dec _ i l), (in_dec _ i (j :: l));
      simpl in *; try lra; exfalso; intuition congruence.
  Qed.

  Lemma mass_lowered d i t S :
    mass (fun j => d j - only i t j) nodes S
    == mass d nodes S - if in_dec Nat.eq_dec i nodes then indicator (S i) * t else 0.
  Proof.
    unfold mass. rewrite <- sum_only, !sum_filter.
    apply (Qplus_inj_r _ _ (sum (map (only i (indicator (S i) * t)) nodes))).
    ring_simplify. rewrite <- sum_plus. apply sum_ext. intros j _. unfold only.
    destruct (Nat.eqb_spec j i) as [->|]; ring.
  Qed.

  Lemma mass_without d i T :
    mass d nodes (fun j => negb (Nat.eqb j i) && T j)
    == mass (fun j => d j - only i (d i) j) nodes T.
  Proof.
    unfold mass. rewrite !sum_filter. apply sum_ext. intros j _. unfold only.
    destruct (Nat.eqb_spec j i) as [->|]; simpl; ring.
  Qed.

  (** Of the sets that miss [R], one whose demand most exceeds what [D] can give it. *)
  Lemma neediest D d R : nonneg D ->
    { T | existsb T R = false /\ forall S, existsb S R = false ->
          mass d nodes S - hit D S <= mass d nodes T - hit D T }.
  Proof.
    intros pos. set (need S := mass d nodes S - hit D S).
    set (missing := filter (fun S => negb (existsb S R)) (subsets nodes)).
    destruct (argmax_spec need missing (fun _ => false)) as [there top].
    exists (argmax need (fun _ => false) missing). split.
    - destruct there as [<-|[_ ?%negb_true_iff]%filter_In]; [|assumption]. clear. now induction R.
    - intros S misses. destruct (listed_subset d nodes S) as (T & listed & sub & <-).
      apply Qle_trans with (need T); [pose proof (hit_monotone D S T pos sub); unfold need; lra|].
      apply top. right. apply filter_In. now rewrite (misses_monotone S T R sub misses).
  Qed.

  Lemma serve_first D d w i R : nonneg D -> 0 <= w -> (forall j, 0 <= d j) ->
    meets_hall ((w, i :: R) :: D) d ->
    { t | 0 <= t <= w /\ t <= d i /\ meets_hall ((w - t, R) :: D) (fun j => d j - only i t j) }.
  Proof.
    intros pos W demands hall. destruct (neediest D d R pos) as (T & misses & top).
    assert (old : forall S, mass d nodes S <= w * indicator (S i || existsb S R) + hit D S)
      by exact hall.
    set (t := mass d nodes T - hit D T) in *. exists t.
    assert (t0 : 0 <= t).
    { specialize (top (fun _ => false)). unfold mass, hit, Pr in top.
      assert (none : forall R : list nat, existsb (fun _ => false) R = false) by now induction R0.
      rewrite sum_filter, sum_zero, (E_ext D _ (fun _ => 0)), E_zero in top;
        [apply top, none|intros; now rewrite none|intros; simpl; ring]. }
    assert (tw : t <= w) by (specialize (old T); destruct (T i || _); simpl in old; unfold t; lra).
    (* Without i the neediest set misses the whole outcome, so its need is i's alone. *)
    assert (td : t <= if in_dec Nat.eq_dec i nodes then indicator (T i) * d i else 0).
    { set (T' j := negb (Nat.eqb j i) && T j). specialize (old T').
      assert (sub : forall j, T' j = true -> T j = true) by now intros j []%andb_prop.
      pose proof (hit_monotone D T T' pos sub). rewrite (misses_monotone T T' R sub misses) in old.
      unfold T' at 1 2 in old. rewrite mass_without, mass_lowered, Nat.eqb_refl in old.
      simpl in old. unfold t. lra. }
    split; [lra|]. split.
    { specialize (demands i). destruct (in_dec _ i nodes), (T i); simpl in td; lra. }
    intros S. rewrite mass_lowered, hit_cons. pose proof (old S) as oldS. specialize (top S).
    destruct (in_dec _ i nodes); destruct (S i) eqn:Si, (existsb S R); simpl in *;
      try specialize (top eq_refl); try lra.
    (* S meets R but lacks i: compare it with its union and its intersection with T. *)
    pose proof (mass_modular d nodes S T). pose proof (hit_submodular D S T pos).
    pose proof (old (fun j => S j || T j)) as union. pose proof (old (fun j => S j && T j)) as both.
    rewrite (misses_monotone T _ R (fun j H => proj2 (andb_prop _ _ H)) misses), Si in both.
    destruct (S i || T i || _); simpl in *; unfold t; lra.
  Qed.

  Lemma share_out D R : nonneg D -> forall w d, 0 <= w -> (forall j, 0 <= d j) ->
    meets_hall ((w, R) :: D) d ->
    { share | (forall j, 0 <= share j <= d j) /\ (forall j, ~ In j R -> share j == 0) /\
              sum (map share nodes) <= w /\ meets_hall D (fun j => d j - share j) }.
  Proof.
    intros pos. induction R as [|i R IH]; intros w d W demands hall.
    - exists (fun _ => 0). rewrite sum_zero by easy. repeat split; auto; try lra.
      intros S. specialize (hall S). rewrite hit_cons in hall. unfold mass in *.
      rewrite (sum_ext _ d) by (intros; ring). simpl in hall. lra.
    - destruct (serve_first D d w i R pos W demands hall) as (t & T & td & hall').
      apply IH in hall' as (share & range & outside & total & rest); [|lra|].
      2: { intros j. specialize (demands j). unfold only. destruct (Nat.eqb_spec j i); subst; lra. }
      exists (fun j => only i t j + share j). split; [|split; [|split]].
      + intros j. specialize (range j). unfold only in *. destruct (Nat.eqb j i); lra.
      + intros j [other out]%not_in_cons. rewrite outside by assumption. unfold only.
        destruct (Nat.eqb_spec j i); [contradiction|ring].
      + rewrite sum_plus, sum_only. destruct (in_dec _ i nodes); lra.
      + intros S. eapply Qle_trans; [|apply rest]. apply sum_le. intros. lra.
  Qed.

  Definition same (R R' : list nat) := if list_eq_dec Nat.eq_dec R' R then true else false.

  Lemma E_changed_at R (D : law (list nat)) f y :
    E D (fun R' => if same R R' then y else f R') == E D f + Pr D (same R) * (y - f R).
  Proof.
    unfold Pr. rewrite <- E_scale_r, <- E_plus. apply E_ext. intros R'. unfold same.
    destruct (list_eq_dec _ R' R) as [->|]; ring.
  Qed.

  (** A set of bidders may be listed twice, and a rule sees only the set: its shares are pooled. *)
  Lemma add_outcome D d w R share keep : nonneg D -> 0 <= w ->
    (forall j, 0 <= share j) -> (forall j, ~ In j R -> share j == 0) ->
    sum (map share nodes) <= w -> resolves D nodes (fun j => d j - share j) 1 keep ->
    { keep' | resolves ((w, R) :: D) nodes d 1 keep' }.
  Proof.
    intros pos W shares outside total (kept & bidders & one & exact). set (u := Pr D (same R)).
    assert (U : 0 <= u) by (apply E_nonneg; [|intros R'; destruct (same R R')]; easy).
    exists (fun R' i => if same R R' then / (w + u) * (share i + u * keep R i) else keep R' i).
    assert (I : 0 <= / (w + u)) by (apply Qinv_le_0_compat; lra).
    assert (inverse : w + u == 0 \/ / (w + u) * (w + u) == 1).
    { destruct (Qeq_dec (w + u) 0); [now left|right; now field]. }
    split; [|split; [|split]].
    - intros R' i. destruct (same R R'); [|auto].
      apply Qmult_le_0_compat; [assumption|]. specialize (kept R i). specialize (shares i). nra.
    - intros R' i out. unfold same. destruct (list_eq_dec _ R' R) as [->|]; [|auto].
      rewrite outside, bidders by assumption. ring.
    - intros R'. destruct (same R R'); [|apply one]. rewrite sum_scale, sum_plus, sum_scale.
      apply Qle_trans with (/ (w + u) * (w + u)); [|destruct inverse as [->| ->]; lra].
      rewrite !(Qmult_comm (/ _)). apply Qmult_le_compat_r; [|assumption]. specialize (one R). nra.
    - intros i there. rewrite E_cons, (E_changed_at R D (fun R' => keep R' i)), exact by assumption.
      fold u. unfold same. destruct (list_eq_dec _ R R); [|contradiction].
      pose proof (sum_member share nodes i (fun j _ => shares j) there). specialize (shares i).
      destruct (Qeq_dec (w + u) 0); [|now field].
      setoid_replace w with 0 by lra. setoid_replace u with 0 by lra. lra.
  Qed.

  Lemma meet_demands D : nonneg D -> forall d, (forall j, 0 <= d j) -> meets_hall D d ->
    { keep | resolves D nodes d 1 keep }.
  Proof.
    induction D as [|[w R] D IH]; intros pos d demands hall.
    - exists (fun _ _ => 0). repeat split; try easy; [intros; now rewrite sum_zero|].
      intros i there. specialize (hall (fun _ => true)). unfold mass, hit, Pr in hall.
      pose proof (sum_member d (filter (fun _ => true) nodes) i (fun j _ => demands j)) as part.
      rewrite filter_In in part. specialize (demands i). rewrite E_nil in *. intuition lra.
    - assert (W : 0 <= w) by (apply (pos w R); now left).
      assert (pos' : nonneg D) by (intros p a ?; apply (pos p a); now right).
      destruct (share_out D R pos' w d W demands hall) as (share & range & outside & total & rest).
      apply (IH pos') in rest as [keep rule]; [|intros j; specialize (range j); lra].
      apply (add_outcome D d w R share keep); auto. apply range.
  Qed.

  Theorem hall D v a : nonneg D -> 0 <= a -> (forall i, 0 <= v i) ->
    (forall S, a * mass v nodes S <= hit D S) -> { keep | resolves D nodes v a keep }.
  Proof.
    intros pos A V condition.
    destruct (meet_demands D pos (fun i => a * v i)) as (keep & ? & ? & ? & exact).
    - intros j. now apply Qmult_le_0_compat.
    - intros S. now rewrite mass_scale.
    - exists keep. repeat split; auto. intros i there. rewrite exact by assumption. ring.
  Qed.
End Hall.
