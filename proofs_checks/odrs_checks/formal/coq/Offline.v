(** Theorem 4.4: Algorithms 3 and 5 have the same law.
    The pivot is frac s. Its final bit is 1 exactly when Algorithm 5's count is ahead, and given
    that bit, the bits still to come have Algorithm 5's law from that count. *)
From Odrs Require Export Online.

Lemma fractional_spec y : BoolSpec (0 < y < 1) (y <= 0 \/ 1 <= y) (fractional y).
Proof. unfold fractional. compare_all; constructor; lra. Qed.

Ltac by_cases := repeat (
  match goal with
  | |- context [fractional ?y] => destruct (fractional_spec y); try (exfalso; lra)
  end; cbn [andb]); compare_all.

(** Algorithm 4 as the paper prints it. *)
Lemma STEP_cases a b : 0 <= a <= 1 -> 0 <= b <= 1 ->
  (~ (0 < a < 1 /\ 0 < b < 1) /\ STEP a b = ret (a, b)) \/
  exists p a1 b1 q a2 b2, STEP a b = [(p, (a1, b1)); (q, (a2, b2))] /\ 0 < a < 1 /\ 0 < b < 1 /\
    (a + b < 1 /\ p == a / (a + b) /\ q == b / (a + b) /\
       a1 == a + b /\ b1 == 0 /\ a2 == 0 /\ b2 == a + b \/
     1 <= a + b /\ p == (1 - b) / (2 - a - b) /\ q == (1 - a) / (2 - a - b) /\
       a1 == 1 /\ b1 == a + b - 1 /\ a2 == a + b - 1 /\ b2 == 1).
Proof.
  intros Ha Hb. unfold STEP, step_branches.
  destruct (fractional_spec a), (fractional_spec b); cbn [andb]; compare_all;
    try (left; split; [lra|reflexivity]).
  all: right; do 6 eexists; split; [reflexivity|]; do 2 (split; [assumption|]).
  - left. repeat split; try lra; field; lra.
  - right. repeat split; try lra; field; lra.
Qed.

Lemma is_law_STEP a b : 0 <= a <= 1 -> 0 <= b <= 1 ->
  is_law (STEP a b) /\ surely (STEP a b) (fun y => 0 <= fst y <= 1 /\ 0 <= snd y <= 1).
Proof.
  intros Ha Hb.
  destruct (STEP_cases a b Ha Hb) as [[_ ->]|(p & a1 & b1 & q & a2 & b2 & -> & Fa & Fb & cases)].
  { split; [apply is_law_ret|now apply surely_ret]. }
  assert (0 <= p /\ 0 <= q /\ p + q == 1) as weights.
  { destruct cases as [(C & -> & -> & _)|(C & -> & -> & _)];
      repeat split; try (apply share_range; lra); field; lra. }
  split; [split|].
  - intros r y [[= <- _]|[[= <- _]|[]]]; lra.
  - rewrite !E_cons, E_nil. lra.
  - intros r y [[= _ <-]|[[= _ <-]|[]]] _; cbn [fst snd]; destruct cases; lra.
Qed.

Lemma is_law_pivotal xs : in_unit_cube xs -> forall a, 0 <= a <= 1 -> is_law (pivotal a xs).
Proof.
  induction 1 as [|x xs Hx _ IH]; intros a Ha; cbn [pivotal].
  - apply is_law_bind; [apply is_law_STEP; lra|auto].
  - destruct (is_law_STEP a x Ha Hx) as [L range]. apply (is_law_bind_surely _ _ _ L range).
    intros y []. destruct (fractional (snd y)); apply is_law_bind; auto.
Qed.

(** The right side of the invariant. At an integer sum the pivot is 0 or 1, and its bit is known. *)
Definition resolved a s xs (f : bool * list bool -> Q) :=
  if Qeq_bool a 1 then E (from false s xs) (fun X => f (true, X)) else
  frac s * E (from true s xs) (fun X => f (true, X)) +
  (1 - frac s) * E (from false s xs) (fun X => f (false, X)).

Definition pivot_of s a := a == frac s \/ a == 1 /\ frac s == 0.

Lemma pivot_range s a : pivot_of s a -> 0 <= a <= 1.
Proof. pose proof (frac_range s). unfold pivot_of. lra. Qed.

(** Against the dummy, the pivot becomes 1 with probability frac s. *)
Lemma pivotal_nil s a f : pivot_of s a -> E (pivotal a []) f == resolved a s [] f.
Proof.
  intros Ha. pose proof (frac_range s). pose proof (pivot_range s a Ha). unfold pivot_of in Ha.
  unfold resolved, from. cbn [pivotal online_from]. rewrite E_bind.
  destruct (STEP_cases a (1 - a)) as [[N ->]|(p & a1 & b1 & q & a2 & b2 & -> & Fa & _ & [C|C])];
    try lra.
  - rewrite E_ret. cbn [fst]. compare_all; rewrite !E_ret; [reflexivity|].
    assert (frac s == 0) as -> by lra. ring.
  - rewrite !E_cons, E_nil. cbn [fst]. compare_all. rewrite !E_ret.
    destruct C as (_ & -> & -> & _). assert (frac s == a) as -> by lra. field. lra.
Qed.

Section Arrival.
Variables (s x : Q) (xs : list Q) (f : bool * list bool -> Q).
Hypothesis x_range : 0 <= x <= 1.
Hypothesis IH : forall a f, pivot_of (s + x) a -> E (pivotal a xs) f == resolved a (s + x) xs f.

(** Algorithm 5's step, from both counts. *)
Ltac online_step C lemma :=
  rewrite ?(proj1 (lemma s x xs _ x_range C)), ?(proj2 (lemma s x xs _ x_range C)).

(** What follows STEP is known by induction. *)
Ltac after_STEP :=
  rewrite ?E_ret, ?E_cons, ?E_nil; cbn [fst snd]; by_cases; rewrite !E_bind;
  setoid_rewrite E_ret; rewrite !IH by (unfold pivot_of; lra);
  unfold resolved; cbn [fst snd]; compare_all.

(** Both sides are now combinations of the same expectations, with equal coefficients. *)
Ltac same_coefficients P :=
  rewrite ?P; set (s' := s + x); destruct (Qeq_dec (frac s) 0); try (exfalso; lra);
  try (assert (frac s == 0) as -> by lra); try (assert (x == 0) as -> by lra);
  try (assert (x == 1) as -> by lra); try (assert (x == 1 - frac s) as -> by lra);
  first [field; lra|unfold Qdiv; ring].

Lemma pivotal_cons a : pivot_of s a -> E (pivotal a (x :: xs)) f == resolved a s (x :: xs) f.
Proof.
  intros Ha. pose proof (frac_range s). pose proof (pivot_range s a Ha) as range.
  unfold pivot_of in Ha. cbn [pivotal]. rewrite E_bind.
  destruct (Qlt_le_dec (frac s + x) 1) as [C|C];
    [destruct (floor_stays s x) as [_ P]|destruct (floor_passes s x) as [_ P]]; try lra.
  all: destruct (STEP_cases a x range x_range)
    as [[N ->]|(p & a1 & b1 & q & a2 & b2 & -> & Fa & Fx & [S|S])]; try lra.
  - after_STEP; online_step C E_stays; same_coefficients P.
  - assert (a == frac s) as A by lra. destruct S as (? & Hp & Hq & ?).
    after_STEP; online_step C E_stays; rewrite Hp, Hq, A; same_coefficients P.
  - after_STEP; online_step C E_passes; same_coefficients P.
  - assert (a == frac s) as A by lra. destruct S as (? & Hp & Hq & ?).
    after_STEP; online_step C E_passes; rewrite Hp, Hq, A; same_coefficients P.
Qed.
End Arrival.

Lemma pivotal_resolved xs : in_unit_cube xs ->
  forall s a f, pivot_of s a -> E (pivotal a xs) f == resolved a s xs f.
Proof. induction 1; intros; [apply pivotal_nil|apply pivotal_cons]; auto. Qed.

Theorem thm_4_4_holds : thm_4_4.
Proof.
  intros xs H f. unfold offline. rewrite E_bind. setoid_rewrite E_ret.
  rewrite (pivotal_resolved xs H 0) by now left. symmetry. apply mixed_0.
Qed.

Example thm_4_4_example : in_unit_cube some_input /\
  Pr (offline some_input) (fun X => nth 0 X false && nth 2 X false) == 1 # 4.
Proof. split; [exact some_input_in_cube|reflexivity]. Qed.
