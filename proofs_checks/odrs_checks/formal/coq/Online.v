(** Algorithm 5 has exact marginals and rounded prefix counts.
    Its count is ahead, at floor s + 1, with probability frac s, and otherwise at floor s. *)
From Odrs Require Export Odds.

Definition from (ahead : bool) (s : Q) := online_from (Qfloor s + Z.b2z ahead) s.

Lemma E_online_cons taken s x xs f :
  E (online_from taken s (x :: xs)) f ==
  probability taken s x * E (online_from (taken + 1) (s + x) xs) (fun X => f (true :: X)) +
  (1 - probability taken s x) * E (online_from taken (s + x) xs) (fun X => f (false :: X)).
Proof.
  cbn [online_from]. rewrite E_bind, E_coin, !E_bind. setoid_rewrite E_ret.
  cbn [Z.b2z]. now rewrite Z.add_0_r.
Qed.

Lemma share_range a b : 0 <= a <= b -> 0 <= a / b <= 1.
Proof.
  intros H. destruct (Qeq_dec b 0) as [->|N].
  - unfold Qdiv. change (/ 0) with 0. lra.
  - split; [apply Qle_shift_div_l|apply Qle_shift_div_r]; lra.
Qed.

Section Arrival.
Variables (s x : Q) (xs : list Q) (f : list bool -> Q).
Hypothesis x_range : 0 <= x <= 1.
Let next ahead b := E (from ahead (s + x) xs) (fun X => f (b :: X)).

Lemma E_stays : frac s + x < 1 -> let p := x / (1 - frac s) in
  E (from true s (x :: xs)) f == next true false /\
  E (from false s (x :: xs)) f == p * next true true + (1 - p) * next false false.
Proof.
  intros H. unfold next, from. destruct (floor_stays s x) as [-> _]; try lra.
  cbn [Z.b2z]. rewrite !E_online_cons, !Z.add_0_r, ahead_stays, behind_stays by assumption.
  split; ring.
Qed.

Lemma E_passes : 1 <= frac s + x -> let q := (frac s + x - 1) / frac s in
  E (from true s (x :: xs)) f == q * next true true + (1 - q) * next false false /\
  E (from false s (x :: xs)) f == next false true.
Proof.
  intros H. unfold next, from. destruct (floor_passes s x) as [-> _]; try lra.
  cbn [Z.b2z]. rewrite !E_online_cons, !Z.add_0_r, ahead_passes, behind_passes by assumption.
  split; ring.
Qed.
End Arrival.

(** The same step without expectations: a coin in [0, 1], and each side that can come up leads to
    one of the two counts. *)
Lemma arrival_cases ahead s x : 0 <= x <= 1 ->
  let taken := (Qfloor s + Z.b2z ahead)%Z in
  0 <= probability taken s x <= 1 /\
  surely (coin (probability taken s x)) (fun b => exists ahead',
    (taken + Z.b2z b = Qfloor (s + x) + Z.b2z ahead')%Z /\
    ((ahead = true -> 0 < frac s) -> ahead' = true -> 0 < frac (s + x))).
Proof.
  intros Hx. pose proof (frac_range s) as Hs.
  destruct (Qlt_le_dec (frac s + x) 1) as [H|H];
    [destruct (floor_stays s x) as [-> P]|destruct (floor_passes s x) as [-> P]]; try lra;
    destruct ahead; cbn [Z.b2z]; rewrite ?Z.add_0_r.
  - pose proof (ahead_stays s x Hx H). split; [lra|]. apply surely_coin; [lra|].
    exists true. split; [simpl; lia|]. intros pos _. specialize (pos eq_refl). lra.
  - pose proof (behind_stays s x Hx H) as p. split; [rewrite p; apply share_range; lra|].
    apply surely_coin; intros N; [exists true|exists false]; (split; [simpl; lia|]); [|easy].
    intros _ _. destruct (Qeq_dec x 0) as [Z|]; [|lra]. elim N. rewrite p, Z. unfold Qdiv. ring.
  - pose proof (ahead_passes s x Hx H) as p. split; [rewrite p; apply share_range; lra|].
    apply surely_coin; intros N; [exists true|exists false]; (split; [simpl; lia|]); [|easy].
    intros _ _. destruct (Qeq_dec (frac s + x - 1) 0) as [Z|]; [|lra].
    elim N. rewrite p, Z. unfold Qdiv. ring.
  - pose proof (behind_passes s x Hx H). split; [lra|]. apply surely_coin; [|lra].
    exists false. split; [simpl; lia|easy].
Qed.

Lemma is_law_from xs : in_unit_cube xs -> forall ahead s, is_law (from ahead s xs).
Proof.
  induction 1 as [|x xs Hx _ IH]; intros ahead s; [apply is_law_ret|].
  destruct (arrival_cases ahead s x Hx) as [range cases].
  eapply is_law_bind_surely; [now apply is_law_coin|exact cases|].
  intros b (ahead' & -> & _). apply is_law_bind; [apply IH|auto].
Qed.

(** * P1 *)

(** The expectation when the count is ahead with probability frac s. *)
Definition mixed s xs f := frac s * E (from true s xs) f + (1 - frac s) * E (from false s xs) f.

Lemma mixed_0 xs f : mixed 0 xs f == E (online xs) f.
Proof. unfold mixed. change (from false 0) with online. change (frac 0) with 0. ring. Qed.

(** The joint law of the new bit and the new count, which has no division left in it. *)
Lemma mixed_cons s x xs f : 0 <= x <= 1 ->
  let z := frac s in let next ahead b := E (from ahead (s + x) xs) (fun X => f (b :: X)) in
  (z + x < 1 /\ frac (s + x) == z + x /\ mixed s (x :: xs) f ==
     z * next true false + x * next true true + (1 - z - x) * next false false) \/
  (1 <= z + x /\ frac (s + x) == z + x - 1 /\ mixed s (x :: xs) f ==
     (z + x - 1) * next true true + (1 - x) * next false false + (1 - z) * next false true).
Proof.
  intros Hx. pose proof (frac_range s). cbv zeta. unfold mixed.
  destruct (Qlt_le_dec (frac s + x) 1) as [C|C]; [left|right]; repeat split; try easy.
  - now apply floor_stays.
  - destruct (E_stays s x xs f Hx C) as [-> ->]. field. lra.
  - now apply floor_passes.
  - destruct (E_passes s x xs f Hx C) as [-> ->].
    destruct (Qeq_dec (frac s) 0) as [Z|]; [|now field].
    set (q := _ / _). assert (x == 1) as X by lra. set (s' := s + x). rewrite Z, X. ring.
Qed.

Lemma mixed_marginal xs : in_unit_cube xs ->
  forall s i, mixed s xs (fun X => if nth i X false then 1 else 0) == nth i xs 0.
Proof.
  induction 1 as [|x xs Hx Hxs IH]; intros s i.
  - unfold mixed, from. cbn [online_from]. rewrite !E_ret. destruct i; simpl; ring.
  - edestruct (mixed_cons s x xs) as [(_ & P & ->)|(_ & P & ->)]; [easy| |]; destruct i; cbn [nth].
    1, 3: rewrite !E_const by now apply is_law_from.
    3, 4: rewrite <- (IH (s + x) i); unfold mixed; rewrite P.
    all: ring.
Qed.

Lemma online_marginals xs : in_unit_cube xs -> marginals xs (online xs).
Proof.
  intros H. split; [exact (is_law_from xs H false 0)|].
  intros i. unfold Pr. rewrite <- mixed_0. now apply mixed_marginal.
Qed.

(** * P2 *)

Lemma between_floor_and_ceiling ahead s : (ahead = true -> 0 < frac s) ->
  (Qfloor s <= Qfloor s + Z.b2z ahead <= Qceiling s)%Z.
Proof.
  intros H. pose proof (Qle_ceiling s). pose proof (frac_range s). unfold frac in *.
  destruct ahead; cbn [Z.b2z].
  - specialize (H eq_refl). assert (Qfloor s < Qceiling s)%Z by (rewrite Zlt_Qlt; lra). lia.
  - assert (Qfloor s <= Qceiling s)%Z by (rewrite Zle_Qle; lra). lia.
Qed.

Lemma from_rounds xs : in_unit_cube xs -> forall j ahead s t,
  (ahead = true -> 0 < frac s) -> t == s + sum (firstn j xs) ->
  surely (from ahead s xs) (fun X =>
    Qfloor t <= Qfloor s + Z.b2z ahead + Z.of_nat (count_occ bool_dec (firstn j X) true)
    <= Qceiling t)%Z.
Proof.
  induction 1 as [|x xs Hx _ IH]; intros j ahead s t reachable Ht.
  - apply surely_ret. rewrite firstn_nil in *. assert (t == s) as -> by (simpl in Ht; lra).
    rewrite Z.add_0_r. now apply between_floor_and_ceiling.
  - destruct j as [|j].
    + apply surely_all. intros X. assert (t == s) as -> by (simpl in Ht; lra).
      rewrite Z.add_0_r. now apply between_floor_and_ceiling.
    + eapply surely_bind; [now apply arrival_cases|]. intros b (ahead' & count & still).
      rewrite count. eapply surely_bind; [apply (IH j ahead' (s + x) t); auto; simpl in Ht; lra|].
      intros X HX. apply surely_ret. cbv beta in HX. rewrite <- count in HX.
      cbn [firstn count_occ]. destruct (bool_dec b true), b; try easy; cbn [Z.b2z] in HX; lia.
Qed.

Lemma online_rounds xs : in_unit_cube xs -> rounds xs (online xs).
Proof. intros H j s. apply (from_rounds xs H j false 0 s); [easy|unfold s; ring]. Qed.

(** An input that meets the hypothesis: it passes an integer, lands on one, and ends between two. *)
Definition some_input := [1 # 2; 0; 3 # 4; 1; 3 # 4; 1 # 3].

Lemma some_input_in_cube : in_unit_cube some_input.
Proof. repeat constructor; easy. Qed.
