(** The function h of group discount and individual markup, as [scaled_degree] computes it. *)
From Odrs Require Export Floors.
From Odrs Require Units. (* The Python calls the kernels on numerators. *)

Definition edge (c : scaling) (s x : Q) : Q := degree c (s + x) - degree c s.
Definition eps (c : scaling) : Q := fst (fst (fst c)).
Definition delta (c : scaling) : Q := snd (fst (fst c)).
Definition start (c : scaling) : Q := snd (fst c).

(** The discount pays for the markup within each unit of degree. *)
Definition balanced (c : scaling) :=
  0 <= eps c < 1 /\ 0 <= delta c /\ 0 <= start c <= stop c /\ stop c <= 1 /\
  (eps c + delta c) * (stop c - start c) == delta c.

Lemma balanced_matching : balanced for_matchings.
Proof. now vm_compute. Qed.

Lemma balanced_b_matching : balanced for_b_matchings.
Proof. now vm_compute. Qed.

Lemma balanced_no_scaling theta : 0 <= theta <= 1 -> balanced (no_scaling theta).
Proof. unfold balanced, no_scaling, eps, delta, start, stop. cbn [fst snd]. lra. Qed.

(** How much of the interval from 0 to [p] is discounted. *)
Definition discounted (c : scaling) (p : Q) : Q := Qmin (Qmax p (start c)) (stop c) - start c.

#[global] Instance discounted_proper c : Proper (Qeq ==> Qeq) (discounted c).
Proof. intros p q H. unfold discounted. now rewrite H. Qed.

(** The only lemma that looks inside the kernel. *)
Lemma degree_formula c s :
  degree c s ==
  inject_Z (Qfloor s) + (1 + delta c) * frac s - (eps c + delta c) * discounted c (frac s).
Proof.
  destruct c as [[[e d] a] b]. unfold degree, scaled_degree, discounted, frac.
  cbn [eps delta start stop fst snd]. rewrite floor_div_1, !Qmult_1_r. ring.
Qed.

#[global] Instance degree_proper c : Proper (Qeq ==> Qeq) (degree c).
Proof. intros s t H. now rewrite !degree_formula, (Qfloor_comp s t H), H. Qed.

#[global] Instance edge_proper c : Proper (Qeq ==> Qeq ==> Qeq) (edge c).
Proof. intros s t H x y H'. unfold edge. now rewrite H, H'. Qed.

Lemma degree_shift c k s : degree c (s + inject_Z k) == degree c s + inject_Z k.
Proof.
  assert (F : Qfloor (s + inject_Z k) = (Qfloor s + k)%Z).
  { apply floor_unique. rewrite inject_Z_plus. pose proof (frac_range s). unfold frac in *. lra. }
  assert (P : frac (s + inject_Z k) == frac s) by (unfold frac; rewrite F, inject_Z_plus; ring).
  rewrite !degree_formula, F, P, inject_Z_plus. ring.
Qed.

Lemma degree_plus_1 c s : degree c (s + 1) == degree c s + 1.
Proof. exact (degree_shift c 1 s). Qed.

Lemma degree_frac c s : degree c (frac s) == degree c s - inject_Z (Qfloor s).
Proof. unfold frac, Qminus. rewrite <- inject_Z_opp. apply degree_shift. Qed.

Lemma edge_frac c s x : edge c s x == edge c (frac s) x.
Proof.
  unfold edge. setoid_replace (s + x) with (frac s + x + inject_Z (Qfloor s))
    by (unfold frac; ring).
  rewrite degree_shift, degree_frac. ring.
Qed.

Section Balanced.
  Variable c : scaling.
  Hypothesis fair : balanced c.

  Lemma discounted_cases p :
    p <= start c /\ discounted c p == 0 \/
    start c <= p <= stop c /\ discounted c p == p - start c \/
    stop c <= p /\ discounted c p == stop c - start c.
  Proof.
    destruct fair as (_ & _ & order & _). unfold discounted.
    pose proof (Q.max_spec p (start c)). pose proof (Q.min_spec (Qmax p (start c)) (stop c)). lra.
  Qed.

  Lemma degree_in_unit p : 0 <= p <= 1 ->
    degree c p == (1 + delta c) * p - (eps c + delta c) * discounted c p.
  Proof.
    assert (below : forall q, 0 <= q < 1 ->
      degree c q == (1 + delta c) * q - (eps c + delta c) * discounted c q).
    { intros q range. rewrite degree_formula. unfold frac.
      rewrite (floor_unique 0 q) by exact range. change (inject_Z 0) with 0.
      setoid_replace (q - 0) with q by ring. ring. }
    intros range. destruct (Qlt_le_dec p 1); [apply below; lra|].
    setoid_replace p with (0 + 1) by lra. rewrite degree_plus_1, below by lra.
    pose proof (discounted_cases 0). pose proof (discounted_cases (0 + 1)). unfold balanced in fair.
    setoid_replace (discounted c 0) with 0 by lra.
    setoid_replace (discounted c (0 + 1)) with (stop c - start c) by lra. lra.
  Qed.

  (** The three linear pieces of h. *)
  Lemma degree_early p : 0 <= p <= start c -> degree c p == (1 + delta c) * p.
  Proof.
    intros. pose proof (discounted_cases p). pose proof fair as F. unfold balanced in F.
    rewrite degree_in_unit by lra. setoid_replace (discounted c p) with 0 by lra. ring.
  Qed.

  Lemma degree_middle p : start c <= p <= stop c ->
    degree c p == (1 - eps c) * p + (eps c + delta c) * start c.
  Proof.
    intros. pose proof (discounted_cases p). pose proof fair as F. unfold balanced in F.
    rewrite degree_in_unit by lra. setoid_replace (discounted c p) with (p - start c) by lra. ring.
  Qed.

  Lemma degree_late p : stop c <= p <= 1 + start c -> degree c p == 1 - (1 + delta c) * (1 - p).
  Proof.
    intros. pose proof fair as F. unfold balanced in F. destruct (Qlt_le_dec p 1).
    - pose proof (discounted_cases p). rewrite degree_in_unit by lra.
      setoid_replace (discounted c p) with (stop c - start c) by lra. lra.
    - setoid_replace p with (p - 1 + 1) by ring. rewrite degree_plus_1, degree_early by lra. ring.
  Qed.

  (** Fact B.1: h fixes the integers. *)
  Lemma degree_0 : degree c 0 == 0.
  Proof. rewrite degree_early; [ring|]. unfold balanced in fair. lra. Qed.

  Lemma degree_integer k : degree c (inject_Z k) == inject_Z k.
  Proof. rewrite <- (Qplus_0_l (inject_Z k)) at 1. rewrite degree_shift, degree_0. ring. Qed.

  Lemma degree_1 : degree c 1 == 1.
  Proof. exact (degree_integer 1). Qed.

  Lemma slopes_in_unit p q : 0 <= p <= q -> q <= 1 ->
    (1 - eps c) * (q - p) <= degree c q - degree c p <= (1 + delta c) * (q - p).
  Proof.
    intros. rewrite !degree_in_unit by lra. pose proof fair as (E & D & order & _).
    assert (0 <= discounted c q - discounted c p <= q - p) as between.
    { pose proof (discounted_cases p). pose proof (discounted_cases q). lra. }
    clear - E D between. nra.
  Qed.

  (** Every edge, wherever it starts and whatever breakpoints it straddles. *)
  Lemma edge_slopes s x : 0 <= x -> (1 - eps c) * x <= edge c s x <= (1 + delta c) * x.
  Proof.
    intros X. rewrite edge_frac. unfold edge. pose proof (frac_range s) as P.
    set (p := frac s) in *. pose proof (frac_range (p + x)) as R.
    pose proof (degree_frac c (p + x)).
    destruct (Qlt_le_dec (p + x) 1) as [|far]; [pose proof (slopes_in_unit p (p + x)); lra|].
    apply (Qfloor_resp_le 1) in far. rewrite Zle_Qle in far.
    change (inject_Z (Qfloor 1)) with 1 in far.
    pose proof (slopes_in_unit p 1 ltac:(lra) ltac:(lra)) as first.
    pose proof (slopes_in_unit 0 (frac (p + x)) ltac:(lra) ltac:(lra)) as last.
    rewrite degree_1 in first. rewrite degree_0 in last. pose proof fair as (E & D & _).
    unfold frac in *. nra.
  Qed.

  Lemma edge_positive s x : 0 < x -> 0 < edge c s x.
  Proof. intros. pose proof (edge_slopes s x ltac:(lra)). pose proof fair as (E & _). nra. Qed.

  Lemma degree_strict s t : s < t -> degree c s < degree c t.
  Proof.
    intros. pose proof (edge_positive s (t - s)) as P. unfold edge in P.
    setoid_replace (s + (t - s)) with t in P by ring. lra.
  Qed.

  Lemma degree_le s t : degree c s <= degree c t <-> s <= t.
  Proof.
    pose proof (degree_strict s t). pose proof (degree_strict t s).
    destruct (Qeq_dec s t) as [->|]; lra.
  Qed.

  Lemma degree_monotone s t : s <= t -> degree c s <= degree c t.
  Proof. apply degree_le. Qed.

  Lemma edge_range s x : 0 <= x <= 1 -> 0 <= edge c s x <= 1.
  Proof.
    pose proof (degree_monotone s (s + x)). pose proof (degree_monotone (s + x) (s + 1)).
    pose proof (degree_plus_1 c s). unfold edge. lra.
  Qed.

  Lemma floor_degree s : Qfloor (degree c s) = Qfloor s.
  Proof.
    apply floor_unique. pose proof (frac_range s). pose proof (degree_frac c s).
    pose proof (degree_monotone 0 (frac s)). pose proof (degree_strict (frac s) 1).
    pose proof degree_0. pose proof degree_1. lra.
  Qed.

  Lemma frac_degree s : frac (degree c s) == degree c (frac s).
  Proof. rewrite degree_frac. unfold frac. now rewrite floor_degree. Qed.

  (** Being low and reaching an integer read the same before and after scaling. *)
  Lemma low_iff s : frac (degree c s) <= threshold c <-> frac s <= stop c.
  Proof. rewrite frac_degree. apply degree_le. Qed.

  Lemma reaches_iff s x : 1 <= frac (degree c s) + edge c s x <-> 1 <= frac s + x.
  Proof.
    rewrite frac_degree, edge_frac, <- (degree_le 1 (frac s + x)), degree_1. unfold edge. lra.
  Qed.

  Lemma above_threshold : 1 - threshold c == (1 + delta c) * (1 - stop c).
  Proof. unfold threshold. rewrite degree_late; [ring|]. unfold balanced in fair. lra. Qed.

  (** An edge that lies between two discounted stretches pays the whole markup. *)
  Lemma edge_marked_up s x : 0 <= x -> stop c <= frac s -> frac s + x <= 1 + start c ->
    edge c s x == (1 + delta c) * x.
  Proof. intros. rewrite edge_frac. unfold edge. rewrite !degree_late by lra. ring. Qed.

  (** Fact 5.7, with the edges that straddle θ: scaling never raises x / (1 - s). *)
  Lemma scaled_size_le s x : start c == 0 -> 0 <= s -> 0 <= x -> s + x <= 1 ->
    edge c s x * (1 - s) <= x * (1 - degree c s).
  Proof.
    intros zero S X room. unfold edge. destruct (Qlt_le_dec (s + x) (stop c)).
    - rewrite !degree_middle, zero by lra. pose proof fair as (E & _). nra.
    - rewrite (degree_late (s + x)) by lra.
      pose proof (slopes_in_unit s 1 ltac:(lra) ltac:(lra)) as [_ rest]. rewrite degree_1 in rest.
      nra.
  Qed.
End Balanced.
