(** Theorem 4.5: Algorithm 5's law is strongly Rayleigh.
    Fix z in the upper half-plane. Let A and B be the generating polynomials of the bits still to
    come, from a count that is behind and ahead. Then neither is 0, and Im (A/B) >= 0: going back
    one arrival replaces A/B by its arithmetic or harmonic mean with that arrival's z. *)
From Coq Require Import Reals Qreals.
From Odrs Require Import Online.
From Coq Require Import Lra.
Open Scope R_scope.

Definition norm (u : R * R) := fst u * fst u + snd u * snd u.
Definition cross (u v : R * R) := snd u * fst v - fst u * snd v.  (* Im (u/v) * |v|^2 *)
Definition above (A B : R * R) := 0 < norm A /\ 0 < norm B /\ 0 <= cross A B.
Definition mean (p : R) (u v : R * R) := Cadd (Cmul (p, 0) u) (Cmul (1 - p, 0) v).

Ltac by_coordinates :=
  unfold mean, norm, cross, Cadd, Cmul; cbn [fst snd]; try apply (f_equal2 pair); ring.

Lemma mean_0 u v : mean 0 u v = v.
Proof. destruct v. by_coordinates. Qed.

Lemma mean_1 u v : mean 1 u v = u.
Proof. destruct u. by_coordinates. Qed.

Lemma norm_upper z : 0 < snd z -> 0 < norm z.
Proof. unfold norm. nra. Qed.

Lemma norm_Cmul z u : 0 < snd z -> 0 < norm u -> 0 < norm (Cmul z u).
Proof.
  intros Hz%norm_upper Hu. replace (norm (Cmul z u)) with (norm z * norm u) by by_coordinates. nra.
Qed.

Lemma above_of_cross A B : 0 < cross A B -> above A B.
Proof.
  intros H. assert (norm A * norm B >= cross A B * cross A B).
  { pose proof (Rle_0_sqr (fst A * fst B + snd A * snd B)). unfold Rsqr, norm, cross in *. lra. }
  assert (0 <= norm A /\ 0 <= norm B) by (unfold norm; nra). repeat split; nra.
Qed.

Lemma above_stays p z A B : 0 <= p <= 1 -> 0 < snd z -> above A B -> above (mean p (Cmul z B) A) B.
Proof.
  intros [[Hp| <-] Hp1] Hz H; [|now rewrite mean_0]. destruct H as (HA & HB & H).
  apply above_of_cross.
  replace (cross _ B) with (p * (snd z * norm B) + (1 - p) * cross A B) by by_coordinates.
  assert (0 < snd z * norm B) by nra. nra.
Qed.

Lemma above_passes q z A B :
  0 <= q <= 1 -> 0 < snd z -> above A B -> above (Cmul z A) (mean q (Cmul z B) A).
Proof.
  intros [Hq0 Hq] Hz (HA & HB & H). pose proof (norm_upper z Hz).
  assert (cross (Cmul z A) (mean q (Cmul z B) A) =
          q * (norm z * cross A B) + (1 - q) * (snd z * norm A)) as X by by_coordinates.
  assert (0 < snd z * norm A /\ 0 <= norm z * cross A B) by (split; nra).
  destruct Hq as [Hq| ->]; [apply above_of_cross; nra|].
  rewrite mean_1 in *. repeat split; auto using norm_Cmul. lra.
Qed.

(** * The generating polynomial of one arrival *)

Definition term z (pX : Q * list bool) :=
  let '(p, X) := pX in fold_right Cmul (Q2R p, 0) (map snd (filter fst (combine X z))).

Lemma generating_cons pX m z : generating (pX :: m) z = Cadd (term z pX) (generating m z).
Proof. reflexivity. Qed.

Lemma generating_app m m' z : generating (m ++ m') z = Cadd (generating m z) (generating m' z).
Proof.
  induction m as [|pX m IH]; cbn [app]; rewrite ?generating_cons, ?IH; [|by_coordinates].
  destruct (generating m' z). change (generating [] z) with (0, 0). by_coordinates.
Qed.

Lemma term_weight p X z : term z (p, X) = Cmul (Q2R p, 0) (term z (1%Q, X)).
Proof.
  unfold term. induction (map snd _) as [|u l IH]; cbn [fold_right].
  - rewrite RMicromega.Q2R_1. by_coordinates.
  - rewrite IH. by_coordinates.
Qed.

Lemma generating_side p (b : bool) m u z :
  generating (map (fun qX => (p * fst qX, snd qX)%Q) (X <- m;; ret (b :: X))) (u :: z) =
  Cmul (Q2R p, 0) (if b then Cmul u (generating m z) else generating m z).
Proof.
  unfold bind. induction m as [|[q X] m IH]; cbn [flat_map map ret app fst snd].
  - unfold generating. destruct b; cbn [map fold_right]; by_coordinates.
  - rewrite !generating_cons. cbn [map ret fst snd] in IH. rewrite IH, term_weight, (term_weight q).
    rewrite !Q2R_mult, RMicromega.Q2R_1.
    destruct b; cbn [term combine filter map fold_right fst snd]; by_coordinates.
Qed.

Lemma generating_arrival taken s x xs u z :
  generating (online_from taken s (x :: xs)) (u :: z) =
  mean (Q2R (probability taken s x))
    (Cmul u (generating (online_from (taken + 1) (s + x) xs) z))
    (generating (online_from taken (s + x) xs) z).
Proof.
  cbn [online_from]. unfold bind at 1. cbn [coin flat_map fst snd Z.b2z].
  now rewrite app_nil_r, generating_app, !generating_side, Z.add_0_r, Q2R_minus, RMicromega.Q2R_1.
Qed.

Lemma coin_range ahead s x : (0 <= x <= 1)%Q ->
  0 <= Q2R (probability (Qfloor s + Z.b2z ahead) s x) <= 1.
Proof.
  intros H. rewrite <- RMicromega.Q2R_0, <- RMicromega.Q2R_1.
  split; now apply Qle_Rle, arrival_cases.
Qed.

Lemma behind_above_ahead xs : in_unit_cube xs ->
  forall z s, length z = length xs -> Forall (fun u => snd u > 0) z ->
  above (generating (from false s xs) z) (generating (from true s xs) z).
Proof.
  induction 1 as [|x xs Hx _ IH]; intros [|u z] s L upper; try discriminate L.
  - unfold above, norm, cross. cbn. rewrite RMicromega.Q2R_1. lra.
  - inversion_clear upper as [|? ? Hu Hz]. specialize (IH z (s + x)%Q (eq_add_S _ _ L) Hz).
    pose proof (coin_range false s x Hx) as p. pose proof (coin_range true s x Hx) as q.
    unfold from in *. cbn [Z.b2z] in *. rewrite !generating_arrival, Z.add_0_r in *.
    destruct (Qlt_le_dec (frac s + x) 1) as [C|C].
    + rewrite (proj1 (floor_stays s x (proj1 Hx) C)) in IH.
      rewrite (Qeq_eqR _ _ (ahead_stays s x Hx C)), RMicromega.Q2R_0, mean_0.
      now apply above_stays.
    + rewrite (proj1 (floor_passes s x (proj2 Hx) C)) in IH.
      rewrite (Qeq_eqR _ _ (behind_passes s x Hx C)), RMicromega.Q2R_1, mean_1.
      now apply above_passes.
Qed.

Theorem thm_4_5_holds : thm_4_5.
Proof.
  intros xs H. split; [now apply online_marginals|]. split; [now apply online_rounds|].
  intros z L upper root. destruct (behind_above_ahead xs H z 0%Q L upper) as [nonzero _].
  change (from false 0) with online in nonzero. rewrite root in nonzero.
  unfold norm in nonzero. cbn in nonzero. lra.
Qed.

(** The property can fail: two equal fair bits give (1 + z1 z2)/2, which is 0 at (i, i). *)
Example thm_4_5_example : in_unit_cube some_input /\
  ~ strongly_rayleigh 2 [(1 # 2, [true; true]); (1 # 2, [false; false])].
Proof.
  split; [exact some_input_in_cube|]. intros H. apply (H [(0, 1); (0, 1)]); [easy| |].
  - repeat constructor; cbn; lra.
  - cbn. by_coordinates.
Qed.
