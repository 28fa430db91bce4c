(** Lemma 3.6 and Lemma B.2, as an inequality about bins. No probability occurs here.

    A set S takes a [part] of each bin's [whole] value, and no member of S in the bin bids with
    probability [miss]. The claim is that a * Σ part <= 1 - Π miss. It is linear in each part, so a
    bin counts as whole or as absent. A whole heavy bin, like any marked-up bin, misses with
    probability at most exp(-(1 + δ) * value). One light bin is left, and Claim 3.7 covers it. *)
From Odrs Require Export Exponential Floors Sums.

(** What is asked of the parameters: finitely many comparisons of rationals. A bin is heavy from the
    value [z] on. The tangent of exp at [w] shows Claim 3.7, and the ratio is [a]. *)
Definition sufficient (eps delta z w a : Q) :=
  let c := 1 + delta in
  let tangent u := expo w + derivative w * (u - w) in
  (0 <= eps /\ 0 <= delta /\ 0 <= z /\ 0 <= w /\ 0 <= a <= 1 - eps) /\
  (* f(z) >= 0 and f'(z) >= 0, as in Lemma 3.8 *)
  ((1 - (1 - eps) * z) * expo (c * z) <= 1 /\ 0 <= c * (1 - (1 - eps) * z) <= 1 - eps) /\
  (* Claim 3.7, at the two ends of a line *)
  (eps <= (1 - a) * tangent 0 /\ 1 <= (1 - a) * tangent c) /\
  (* without a light bin: one bound serves the values up to 11/20, and another those from there *)
  (a * c * (11 # 20) <= c - a /\ 1 - a - eps <= a * (1 - eps) * (11 # 20) /\ a < 1).

Lemma between_ends p q t top : 0 <= t <= top -> 0 <= p -> 0 <= p + q * top -> 0 <= p + q * t.
Proof. intros. destruct (Qlt_le_dec q 0); nra. Qed.

Lemma at_most_one {A} (f : A -> bool) l : (length (filter f l) <= 1)%nat ->
  (forall b, In b l -> f b = false) \/
  exists b others, Permutation l (b :: others) /\ forall b, In b others -> f b = false.
Proof.
  induction l as [|b l IH]; simpl; [now left|]. destruct (f b) eqn:F; simpl; intros few.
  - right. exists b, l. split; [reflexivity|]. intros b' there. apply not_true_is_false. intros F'.
    assert (In b' (filter f l)) by now apply filter_In. destruct (filter f l); simpl in *; lia.
  - destruct (IH few) as [none|(b' & others & P & none)]; [left|right; exists b', (b :: others)].
    + intros ? [<-|]; auto.
    + split; [rewrite P; apply perm_swap|intros ? [<-|]; auto].
Qed.

Section Bound.
  Variables eps delta z w a : Q.
  Hypothesis enough : sufficient eps delta z w a.

  (** The inverse of the miss probability of marked-up edges that are worth [h] in all. *)
  Let growth (h : Q) : Q := expo ((1 + delta) * h).

  Local Instance growth_proper : Proper (Qeq ==> Qeq) growth.
  Proof. intros h k H. unfold growth. now rewrite H. Qed.

  Lemma marked_up_nonneg h : 0 <= h -> 0 <= (1 + delta) * h.
  Proof. destruct enough as ((_ & D & _) & _). nra. Qed.

  Lemma growth_positive h : 0 <= h -> 1 <= growth h.
  Proof. intros H%marked_up_nonneg. pose proof (expo_above_line _ H). unfold growth. lra. Qed.

  Lemma growth_sum h k : 0 <= h -> 0 <= k -> growth (h + k) <= growth h * growth k.
  Proof.
    intros. unfold growth. rewrite Qmult_plus_distr_r. apply expo_sum; now apply marked_up_nonneg.
  Qed.

  Lemma marked_up_bin h m : 0 <= h -> m <= 1 - (1 + delta) * h -> m * growth h <= 1.
  Proof.
    intros H M. pose proof (growth_positive h H).
    pose proof (expo_below_pole _ (marked_up_nonneg h H)). unfold growth in *. nra.
  Qed.

  (** Lemma 3.8: the condition at [z] gives the condition from [z] on. *)
  Lemma heavy_bin h : z <= h -> (1 - (1 - eps) * h) * growth h <= 1.
  Proof.
    intros H. destruct enough as ((_ & D & Z & _) & (at_z & slope) & _). fold (growth z) in at_z.
    pose proof (growth_positive h ltac:(lra)).
    destruct (Qlt_le_dec (1 - (1 - eps) * h) 0) as [|M]; [nra|].
    pose proof (growth_sum z (h - z) Z ltac:(lra)) as split.
    setoid_replace (z + (h - z)) with h in split by ring.
    pose proof (marked_up_bin (h - z) _ ltac:(lra) (Qle_refl _)) as further.
    pose proof (growth_positive z Z). pose proof (growth_positive (h - z) ltac:(lra)).
    set (m := 1 - (1 - eps) * z) in *.
    assert (line : 1 - (1 - eps) * h <= m * (1 - (1 + delta) * (h - z))).
    { clear - slope H. subst m. nra. }
    assert (0 <= m) by (clear - slope D; nra).
    set (m' := 1 - (1 - eps) * h) in *. set (k := 1 - (1 + delta) * (h - z)) in *.
    clearbody m m' k. clear slope. assert (m' * growth (h - z) <= m) by nra.
    assert (m' * growth (h - z) * growth z <= 1) by nra. nra.
  Qed.

  (** Claim 3.7, with h = 1 - y. *)
  Lemma worst_light_bin h : 0 <= h <= 1 -> 1 - (1 - eps) * (1 - h) <= (1 - a) * growth h.
  Proof.
    intros H. destruct enough as ((E & _ & _ & W & A) & _ & (at_0 & at_1) & _).
    pose proof (expo_above_tangent _ w (marked_up_nonneg h (proj1 H)) W) as T.
    apply Qle_trans with ((1 - a) * (expo w + derivative w * ((1 + delta) * h - w))).
    - clear T. cbv beta in *. nra.
    - clear at_0 at_1. unfold growth. nra.
  Qed.

  Lemma no_light_bin h : 0 <= h <= 1 -> 1 <= (1 - a * h) * growth h.
  Proof.
    intros H. destruct enough as ((E & D & _ & _ & A) & _ & _ & small & large & A1).
    assert (K : 0 <= 1 - a * h) by (clear small large; nra).
    destruct (Qlt_le_dec h (11 # 20)) as [side|side].
    - pose proof (expo_above_line _ (marked_up_nonneg h (proj1 H))) as L. fold (growth h) in L.
      assert (0 <= a * (1 + delta)) as P by (clear - A D; nra).
      assert (a * (1 + delta) * h <= 1 + delta - a) as G by (clear - P small side; nra).
      clear - L K G H. nra.
    - pose proof (worst_light_bin h H) as L.
      assert (0 <= a * (1 - eps)) as P by (clear - A; nra).
      assert (1 - a - eps <= a * (1 - eps) * h) as G by (clear - P large side; nra).
      assert (1 - a <= (1 - a * h) * ((1 - a) * growth h)) as R by (clear - L K G H; nra).
      clear - R A1. nra.
  Qed.

  (** Marked-up edges worth [h], and a light bin's part [y]: linear in [y]. *)
  Lemma one_light_bin h y : 0 <= h -> 0 <= y -> h + y <= 1 ->
    1 - (1 - eps) * y <= (1 - a * (h + y)) * growth h.
  Proof.
    intros. pose proof (no_light_bin h ltac:(lra)). pose proof (worst_light_bin h ltac:(lra)).
    pose proof (between_ends ((1 - a * h) * growth h - 1) (1 - eps - a * growth h) y (1 - h)). lra.
  Qed.

  Context {bin : Type} (whole part miss : bin -> Q).
  Definition discounted_bin b :=
    0 <= part b <= whole b /\ 0 <= miss b <= 1 - (1 - eps) * part b.
  Definition good_bin b := z <= whole b \/ miss b <= 1 - (1 + delta) * part b.

  Lemma good_bins bins : (forall b, In b bins -> discounted_bin b /\ good_bin b) ->
    forall h y, 0 <= h -> 0 <= y -> h + y + sum (map whole bins) <= 1 ->
    product (map miss bins) * (1 - (1 - eps) * y)
    <= (1 - a * (h + y + sum (map part bins))) * growth h.
  Proof.
    induction bins as [|b bins IH]; cbn [map sum product fold_right]; intros fine h y H Y room.
    { pose proof (one_light_bin h y). lra. }
    fold (sum (map whole bins)) in room. fold (sum (map part bins)) (product (map miss bins)).
    destruct enough as ((E & _ & _ & _ & A) & _).
    destruct (fine b (or_introl eq_refl)) as ((P & M) & good).
    assert (rest : forall b, In b bins -> discounted_bin b /\ good_bin b) by auto with datatypes.
    assert (parts : 0 <= sum (map part bins) <= sum (map whole bins)).
    { split; [apply sum_nonneg|apply sum_le]; apply rest. }
    assert (N : 0 <= product (map miss bins) * (1 - (1 - eps) * y)).
    { apply Qmult_le_0_compat; [apply product_nonneg, rest|clear M; nra]. }
    specialize (IH rest). rewrite <- Qmult_assoc.
    set (others := product (map miss bins) * (1 - (1 - eps) * y)) in *.
    set (K t := 1 - a * (h + y + (t + sum (map part bins)))).
    (* A bin that misses no more often than marked-up edges worth t can be replaced by them. *)
    assert (absorb : forall t m, 0 <= t <= whole b -> 0 <= m -> m * growth t <= 1 ->
                     m * others <= K t * growth h).
    { intros t m T M0 small. specialize (IH (h + t) y ltac:(lra) Y ltac:(lra)). fold others in IH.
      assert (K0 : 0 <= K t) by (clear M N IH small; unfold K; nra).
      pose proof (growth_sum h t H (proj1 T)) as G. pose proof (growth_positive h H) as G1.
      assert (G2 : 0 <= K t * growth h) by (clear - K0 G1; nra).
      assert (G3 : others <= K t * growth h * growth t) by (clear - IH G K0; unfold K in *; nra).
      clearbody others K. clear - G2 G3 M0 small. nra. }
    destruct good as [heavy|marked]; [|apply absorb; try apply marked_up_bin; lra].
    specialize (IH h y H Y ltac:(lra)). fold others in IH.
    assert (M1 : 0 <= 1 - (1 - eps) * whole b) by (clear M N IH; nra).
    specialize (absorb (whole b) _ ltac:(lra) M1 (heavy_bin _ heavy)).
    pose proof (between_ends (K 0 * growth h - others) ((1 - eps) * others - a * growth h)
                  (part b) (whole b) P) as line.
    unfold K in *. clearbody others. specialize (line ltac:(lra) ltac:(lra)). clear - line N M. nra.
  Qed.

  Theorem bins_bound (light : bin -> bool) low rest :
    (forall b, In b (low ++ rest) -> discounted_bin b) ->
    (forall b, In b low -> light b = false -> good_bin b) -> (forall b, In b rest -> good_bin b) ->
    (length (filter light low) <= 1)%nat -> sum (map whole (low ++ rest)) <= 1 ->
    a * sum (map part (low ++ rest)) <= 1 - product (map miss (low ++ rest)).
  Proof.
    assert (G : growth 0 == 1) by (unfold growth; now rewrite Qmult_0_r).
    intros fine heavy good [none|(b & others & P & none)]%at_most_one.
    - intros room. assert (all : forall b, In b (low ++ rest) -> discounted_bin b /\ good_bin b).
      { intros b there. split; [auto|]. apply in_app_or in there as []; auto. }
      pose proof (good_bins _ all 0 0) as bound. rewrite G in bound. lra.
    - pose proof (Permutation_app_tail rest P) as P'. setoid_rewrite P' in fine.
      setoid_rewrite P in heavy. rewrite !(sum_permuted _ _ _ P'), (product_permuted _ _ _ P').
      assert (all : forall b, In b (others ++ rest) -> discounted_bin b /\ good_bin b).
      { intros b' there. split; [now apply fine; right|].
        apply in_app_or in there as []; auto with datatypes. }
      destruct (fine b (or_introl eq_refl)) as (B & M). simpl. intros room.
      pose proof (good_bins _ all 0 (part b) ltac:(lra) ltac:(lra) ltac:(lra)) as bound.
      assert (0 <= product (map miss (others ++ rest))) by apply product_nonneg, all.
      rewrite G in bound. nra.
  Qed.
End Bound.
