(** The theorems call the kernels on fractions, with unit 1. The fast paths call them on integer
    numerators over a common [unit]. Both ways agree, and [odds] never divides by 0. *)
From Odrs Require Export Floors.

Lemma floor_in_units s s' unit : 0 < unit -> s' == s * unit -> Qfloor (s' / unit) = Qfloor s.
Proof. intros H Hs. apply Qfloor_comp. rewrite Hs. field. lra. Qed.

Lemma odds_in_units taken s s' x x' unit : 0 < unit -> s' == s * unit -> x' == x * unit ->
  fst (odds taken s' x' unit) == fst (odds taken s x 1) * unit /\
  snd (odds taken s' x' unit) == snd (odds taken s x 1) * unit.
Proof.
  intros H Hs Hx. unfold odds.
  rewrite !floor_div_1, (floor_in_units s s'), (floor_in_units (s + x) (s' + x')) by lra.
  repeat (compare_once; try (exfalso; nra)); cbn [fst snd]; lra.
Qed.

Lemma odds_denominator taken s x : 0 < snd (odds taken s x 1).
Proof.
  pose proof (frac_range s). unfold odds, frac in *. rewrite !floor_div_1.
  compare_all; cbn [snd]; lra.
Qed.

(** So the probability depends on the value of [s], and not on how it is written. *)
Lemma probability_by_value taken s s' x : s' == s -> probability taken s' x == probability taken s x.
Proof.
  intros H. destruct (odds_in_units taken s s' x x 1) as [top bottom]; try lra.
  unfold probability. destruct (odds taken s' x 1), (odds taken s x 1). cbn [fst snd] in *.
  now rewrite top, bottom, !Qmult_1_r.
Qed.

Lemma step_branches_in_units a b unit : 0 < unit ->
  let scaled '(p', a', b') '(p, a, b) := p' == p * unit /\ a' == a * unit /\ b' == b * unit in
  scaled (fst (step_branches (a * unit) (b * unit) unit)) (fst (step_branches a b 1)) /\
  scaled (snd (step_branches (a * unit) (b * unit) unit)) (snd (step_branches a b 1)).
Proof.
  intros H. unfold step_branches. repeat (compare_once; try (exfalso; nra)); cbn [fst snd]; lra.
Qed.

Lemma clamp_in_units z z' a b unit : 0 < unit -> z' == z * unit ->
  Qmin (Qmax z' (a * unit)) (b * unit) == Qmin (Qmax z a) b * unit.
Proof.
  intros H Hz.
  destruct (Q.max_spec z' (a * unit)) as [[? ->]|[? ->]], (Q.max_spec z a) as [[? ->]|[? ->]];
    repeat match goal with |- context [Qmin ?u ?v] =>
      destruct (Q.min_spec u v) as [[? ->]|[? ->]] end; nra.
Qed.

Lemma scaled_degree_in_units s eps delta start stop unit : 0 < unit ->
  scaled_degree (s * unit) (eps * unit) (delta * unit) (start * unit) (stop * unit) unit ==
  scaled_degree s eps delta start stop 1 * unit * unit.
Proof.
  intros H. unfold scaled_degree. rewrite floor_div_1, (floor_in_units s) by lra.
  rewrite (clamp_in_units (s - inject_Z (Qfloor s) * 1)) by lra. ring.
Qed.
