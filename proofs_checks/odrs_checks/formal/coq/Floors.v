(** Floors and fractional parts, and the Boolean comparisons that the kernels use. *)
From Odrs Require Export Laws.

#[global] Instance frac_proper : Proper (Qeq ==> Qeq) frac.
Proof. intros a b H. unfold frac. rewrite (Qfloor_comp a b H). lra. Qed.

Lemma frac_range s : 0 <= frac s < 1.
Proof.
  pose proof (Qfloor_le s). pose proof (Qlt_floor s) as H'.
  rewrite inject_Z_plus in H'. change (inject_Z 1) with 1 in H'. unfold frac. lra.
Qed.

Lemma floor_unique k s : inject_Z k <= s < inject_Z k + 1 -> Qfloor s = k.
Proof.
  intros H. pose proof (frac_range s) as R. unfold frac in R.
  assert (Qfloor s < k + 1 /\ k < Qfloor s + 1)%Z; [|lia].
  rewrite !Zlt_Qlt, !inject_Z_plus. change (inject_Z 1) with 1. lra.
Qed.

(** Adding [x] to [s] either stays below the next integer, or reaches it. *)
Lemma floor_stays s x : 0 <= x -> frac s + x < 1 ->
  Qfloor (s + x) = Qfloor s /\ frac (s + x) == frac s + x.
Proof.
  pose proof (frac_range s). unfold frac in *. intros.
  rewrite (floor_unique (Qfloor s) (s + x)) by lra. split; [reflexivity|ring].
Qed.

Lemma floor_passes s x : x <= 1 -> 1 <= frac s + x ->
  Qfloor (s + x) = (Qfloor s + 1)%Z /\ frac (s + x) == frac s + x - 1.
Proof.
  pose proof (frac_range s). unfold frac in *. intros.
  rewrite (floor_unique (Qfloor s + 1) (s + x)); rewrite inject_Z_plus; change (inject_Z 1) with 1.
  - split; [reflexivity|ring].
  - lra.
Qed.

(** The kernels call divmod(s, 1). *)
Lemma floor_div_1 s : Qfloor (s / 1) = Qfloor s.
Proof. apply Qfloor_comp. field. Qed.

Lemma Qle_bool_spec a b : BoolSpec (a <= b) (b < a) (Qle_bool a b).
Proof.
  destruct (Qle_bool a b) eqn:H; constructor; [now apply Qle_bool_iff|].
  apply Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

Lemma Qlt_bool_spec a b : BoolSpec (a < b) (b <= a) (Qlt_bool a b).
Proof. unfold Qlt_bool. destruct (Qle_bool_spec b a); now constructor. Qed.

Lemma Qeq_bool_spec a b : BoolSpec (a == b) (~ a == b) (Qeq_bool a b).
Proof. destruct (Qeq_bool a b) eqn:H; constructor; auto using Qeq_bool_eq, Qeq_bool_neq. Qed.

(** Split on one comparison in the goal, and drop a case that the hypotheses rule out. *)
Ltac compare_once :=
  match goal with
  | |- context [Qeq_bool ?a ?b] => destruct (Qeq_bool_spec a b); try (exfalso; lra)
  | |- context [Qlt_bool ?a ?b] => destruct (Qlt_bool_spec a b); try (exfalso; lra)
  | |- context [Qle_bool ?a ?b] => destruct (Qle_bool_spec a b); try (exfalso; lra)
  | |- context [Z.eqb ?a ?b] => destruct (Z.eqb_spec a b); try (exfalso; lia)
  | |- context [Z.ltb ?a ?b] => destruct (Z.ltb_spec a b); try (exfalso; lia)
  | |- context [Z.leb ?a ?b] => destruct (Z.leb_spec a b); try (exfalso; lia)
  end; cbn [andb orb negb].
Ltac compare_all := repeat compare_once.
