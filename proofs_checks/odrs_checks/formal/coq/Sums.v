(** Sums and products of a function over a list. *)
From Coq Require Export Permutation.
From Odrs Require Export Laws.

Section Sums.
  Context {A : Type}.
  Implicit Types (f g : A -> Q) (l : list A).

  Lemma sum_le f g l : (forall a, In a l -> f a <= g a) -> sum (map f l) <= sum (map g l).
  Proof. induction l; simpl; intros; [lra|apply Qplus_le_compat; auto]. Qed.

  Lemma sum_ext f g l : (forall a, In a l -> f a == g a) -> sum (map f l) == sum (map g l).
  Proof. induction l; simpl; intros; [lra|apply Qplus_comp; auto]. Qed.

  Lemma sum_scale c f l : sum (map (fun a => c * f a) l) == c * sum (map f l).
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_plus f g l : sum (map (fun a => f a + g a) l) == sum (map f l) + sum (map g l).
  Proof. induction l; simpl; lra. Qed.

  Lemma sum_zero f l : (forall a, In a l -> f a == 0) -> sum (map f l) == 0.
  Proof. induction l as [|a l IH]; simpl; intros H; [|rewrite H, IH by auto]; ring. Qed.

  Lemma sum_nonneg f l : (forall a, In a l -> 0 <= f a) -> 0 <= sum (map f l).
  Proof. intros H. rewrite <- (sum_zero (fun _ => 0) l) by easy. now apply sum_le. Qed.

  Lemma sum_scaled_le c f g l :
    (forall a, In a l -> c * f a <= g a) -> c * sum (map f l) <= sum (map g l).
  Proof. rewrite <- sum_scale. apply sum_le. Qed.

  Lemma sum_filter f S l : sum (map f (filter S l)) == sum (map (fun a => indicator (S a) * f a) l).
  Proof. induction l as [|a l IH]; simpl; [|destruct (S a); simpl]; lra. Qed.

  Lemma sum_filter_range f S l :
    (forall a, In a l -> 0 <= f a) -> 0 <= sum (map f (filter S l)) <= sum (map f l).
  Proof.
    intros H. rewrite sum_filter. split; [apply sum_nonneg|apply sum_le].
    all: intros a ?%H; destruct (S a); simpl; lra.
  Qed.

  Lemma sum_member f l a : (forall b, In b l -> 0 <= f b) -> In a l -> f a <= sum (map f l).
  Proof.
    intros H (l1 & l2 & ->)%in_split. rewrite map_app, sum_app. simpl.
    assert (0 <= sum (map f l1) /\ 0 <= sum (map f l2)); [|lra].
    split; apply sum_nonneg; auto with datatypes.
  Qed.

  Lemma sum_concat f ls : sum (map f (concat ls)) == sum (map (fun l => sum (map f l)) ls).
  Proof. induction ls as [|l ls IH]; simpl; [|rewrite map_app, sum_app, IH]; reflexivity. Qed.

  Lemma sum_permuted f l l' : Permutation l l' -> sum (map f l) == sum (map f l').
  Proof. induction 1; simpl; lra. Qed.

  Lemma product_permuted f l l' : Permutation l l' -> product (map f l) == product (map f l').
  Proof. induction 1 as [|? ? ? _ IH| |]; simpl; rewrite ?IH; lra. Qed.

  Lemma product_nonneg f l : (forall a, In a l -> 0 <= f a) -> 0 <= product (map f l).
  Proof. induction l; simpl; intros; [lra|apply Qmult_le_0_compat; auto]. Qed.

  Lemma product_ext f g l :
    (forall a, In a l -> f a == g a) -> product (map f l) == product (map g l).
  Proof. induction l; simpl; intros; [lra|apply Qmult_comp; auto]. Qed.
End Sums.
