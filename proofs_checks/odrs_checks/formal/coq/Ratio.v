(** The constants 0.652 and 0.646: the bins that the algorithms make meet the conditions of [Bins],
    at the default parameters. No probability occurs here. *)
From Odrs Require Export Bins Scaling.

(** The tangent is at the minimiser of Claim 3.7. A low bin that is over half full is worth at least
    (1 - stop c) / 2, so the value [z] from which a bin is heavy must be no more than that. *)
Definition achieves (c : scaling) (z a : Q) :=
  let w := Qred (1 + delta c - (eps c + delta c) / (1 - eps c)) in
  balanced c /\ 2 * z <= 1 - stop c /\ sufficient (eps c) (delta c) z w a.

Lemma matching_constant : achieves for_matchings ((1 - stop for_matchings) / 2) (652 / 1000).
Proof. now vm_compute. Qed.

Lemma b_matching_constant : achieves for_b_matchings (start for_b_matchings) (646 / 1000).
Proof. now vm_compute. Qed.

(** * Bins of items, each with a value [v] and a scaled value [y] *)
Section Items.
  Context {A : Type} (c : scaling) (z a : Q) (v y size : A -> Q) (S : A -> bool).
  Hypothesis constants : achieves c z a.

  (** Fact 3.3, in terms of the values before scaling. *)
  Lemma half_full_is_heavy B :
    (forall i, In i B -> (1 - threshold c) * size i <= y i <= (1 + delta c) * v i) ->
    1 # 2 < sum (map size B) -> z <= sum (map v B).
  Proof.
    destruct constants as (fair & Z & _). pose proof fair as (_ & D & _ & top & _). intros H full.
    assert (L : (1 - stop c) * sum (map size B) <= sum (map v B)).
    { apply sum_scaled_le. intros i bounds%H. rewrite above_threshold in bounds by assumption.
      clear - bounds D. nra. }
    clear D. nra.
  Qed.

  Theorem items_ratio low rest :
    (forall i, In i (concat (low ++ rest)) ->
       0 <= v i /\ (1 - eps c) * v i <= y i <= (1 + delta c) * v i) ->
    sum (map v (concat (low ++ rest))) <= 1 ->
    (forall B, In B (low ++ rest) -> sum (map y B) <= 1) ->
    (forall i, In i (concat low) -> (1 - threshold c) * size i <= y i) ->
    (length (filter (fun B => Qle_bool (sum (map size B)) (1 # 2)) low) <= 1)%nat ->
    (forall B, In B rest -> z <= sum (map v B) \/ forall i, In i B -> (1 + delta c) * v i <= y i) ->
    a * sum (map v (filter S (concat (low ++ rest))))
    <= 1 - product (map (fun B => 1 - sum (map y (filter S B))) (low ++ rest)).
  Proof.
    intros slopes room fits sizes few good. destruct constants as ((E & _) & _ & enough).
    assert (member : forall B i, In B (low ++ rest) -> In i B -> In i (concat (low ++ rest))).
    { intros. apply in_concat. eauto. }
    rewrite <- concat_filter_map, sum_concat, map_map. rewrite sum_concat in room.
    eapply (bins_bound _ _ _ _ _ enough (fun B => sum (map v B))); [| | |exact few|exact room].
    - intros B there. split; [apply sum_filter_range; intros; eapply slopes, member; eauto|].
      assert (sum (map y (filter S B)) <= sum (map y B)).
      { apply sum_filter_range. intros i I. pose proof (slopes i (member B i there I)). nra. }
      assert ((1 - eps c) * sum (map v (filter S B)) <= sum (map y (filter S B))).
      { apply sum_scaled_le. intros i [I _]%filter_In. eapply slopes, member; eauto. }
      pose proof (fits B there). lra.
    - intros B there. cbv beta. compare_once; [discriminate|]. left. apply half_full_is_heavy; auto.
      intros i I. split; [apply sizes, in_concat|eapply slopes, member]; eauto with datatypes.
    - intros B [heavy|marked]%good; [now left|right].
      enough ((1 + delta c) * sum (map v (filter S B)) <= sum (map y (filter S B))) by lra.
      apply sum_scaled_le. intros i [I _]%filter_In. auto.
  Qed.
End Items.

(** * The bins of Algorithm 2 and of its extension to b-matchings *)
Section Arrival.
  Context {A : Type} (c : scaling) (s x : A -> Q) (low high : list (list A)) (alone : list A).
  Let sh i := degree c (s i).
  Let xh i := edge c (s i) (x i).
  Let reaches i := inject_Z (Qfloor (sh i)) + 1 <= sh i + xh i.
  Let size i := xh i / (1 - frac (sh i)).
  Let bins := low ++ high ++ map (fun i => [i]) alone.

  Record well_packed : Prop := {
    edges_nonneg : forall i, In i (concat bins) -> 0 <= x i;
    edges_total : sum (map x (concat bins)) <= 1;
    low_members : forall i, In i (concat low) -> frac (sh i) <= threshold c;
    high_members : forall i, In i (concat high) -> ~ reaches i /\ threshold c < frac (sh i);
    lone_members : forall i, In i alone -> reaches i;
    bins_fit : forall B, In B (low ++ high) -> sum (map size B) <= 1;
    one_light : (length (filter (fun B => Qle_bool (sum (map size B)) (1 # 2)) low) <= 1)%nat }.

  Definition has_ratio (a : Q) := forall S : A -> bool,
    a * sum (map x (filter S (concat bins)))
    <= 1 - product (map (fun B => 1 - sum (map xh (filter S B))) bins).

  Lemma lone_in_bins i : In i alone -> In i (concat bins).
  Proof.
    intros. apply in_concat. exists [i]. unfold bins. rewrite !in_app_iff, in_map_iff.
    eauto 6 with datatypes.
  Qed.

  Lemma size_spec i : 0 <= xh i -> 0 <= size i /\ size i * (1 - frac (sh i)) == xh i.
  Proof.
    intros. pose proof (frac_range (sh i)). unfold size.
    split; [apply Qle_shift_div_l|field]; lra.
  Qed.

  (** A lone edge that is not heavy must lie between two discounted stretches. *)
  Lemma arrival_ratio z a : achieves c z a -> well_packed ->
    (forall i, In i alone -> x i < z -> frac (s i) + x i <= 1 + start c) -> has_ratio a.
  Proof.
    intros constants [pos room lows highs lones fits few] short S.
    pose proof constants as (fair & Z & (_ & _ & Z0 & _) & _).
    pose proof fair as (_ & _ & start0 & _).
    assert (member : forall B i, In B bins -> In i B -> In i (concat bins)).
    { intros. apply in_concat. eauto. }
    assert (range : forall i, In i (concat bins) -> 0 <= xh i <= 1).
    { intros i I. unfold xh. apply (edge_range c fair). pose proof (sum_member x _ i pos I).
      split; [auto|lra]. }
    assert (reach : forall i, reaches i <-> 1 <= frac (s i) + x i).
    { intros i. rewrite <- (reaches_iff c fair). unfold reaches, xh, sh, frac. lra. }
    apply (items_ratio c z a x xh size S constants); auto.
    - intros i I. unfold xh. split; [|apply edge_slopes]; auto.
    - intros B there. pose proof (fun i I => range i (member B i there I)) as R.
      rewrite app_assoc in there. apply in_app_or in there as [packed|(i & <- & _)%in_map_iff].
      + apply Qle_trans with (2 := fits B packed), sum_le. intros i [X _]%R.
        pose proof (size_spec i X). pose proof (frac_range (sh i)). nra.
      + specialize (R i). simpl in *. destruct R; auto; lra.
    - intros i I. pose proof (lows i I). destruct (size_spec i); [|nra].
      apply range. unfold bins. rewrite concat_app. auto with datatypes.
    - intros B [packed|(i & <- & I)%in_map_iff]%in_app_or.
      + right. intros i I. destruct (highs i) as [stays over]; [apply in_concat; eauto|].
        rewrite reach in stays. pose proof (low_iff c fair (s i)). unfold xh, sh in *.
        rewrite edge_marked_up; auto; try lra.
        apply pos, (member B); unfold bins; auto with datatypes.
      + destruct (Qlt_le_dec (x i) z); [right; intros ? [<-|[]]|left; simpl; lra].
        pose proof (proj1 (reach i) (lones i I)). unfold xh.
        rewrite edge_marked_up; auto using lone_in_bins; lra.
  Qed.
End Arrival.

Theorem matching_ratio {A} (s x : A -> Q) low high alone :
  well_packed for_matchings s x low high alone ->
  (forall i, In i alone -> 0 <= s i /\ s i + x i <= 1) ->
  has_ratio for_matchings s x low high alone (652 / 1000).
Proof.
  intros packed simple. apply (arrival_ratio _ _ _ _ _ _ _ _ matching_constant packed).
  intros i [S room]%simple _. change (start for_matchings) with 0.
  apply (Qfloor_resp_le 0) in S. rewrite Zle_Qle in S. change (inject_Z (Qfloor 0)) with 0 in S.
  unfold frac. lra.
Qed.

Theorem b_matching_ratio {A} (s x : A -> Q) low high alone :
  well_packed for_b_matchings s x low high alone ->
  has_ratio for_b_matchings s x low high alone (646 / 1000).
Proof.
  intros packed. apply (arrival_ratio _ _ _ _ _ _ _ _ b_matching_constant packed).
  intros i _ short. pose proof (frac_range (s i)). lra.
Qed.
