(** Sums and products over lists, and the one inequality behind the product bound. *)
From Odrs Require Export Floors Sums.

Notation Sum f l := (sum (map f l)).
Notation Prod f l := (product (map f l)).

Section Lists.
Context {A : Type}.
Implicit Types (f g : A -> Q) (l : list A).

Lemma sum_map_cons f a l : Sum f (a :: l) = f a + Sum f l.
Proof. reflexivity. Qed.

Lemma product_cons f a l : Prod f (a :: l) = f a * Prod f l.
Proof. reflexivity. Qed.

Lemma sum_scale_r c f l : Sum (fun a => f a * c) l == Sum f l * c.
Proof. induction l as [|a l IH]; simpl; [|rewrite IH]; ring. Qed.

Lemma sum_minus f g l : Sum (fun a => f a - g a) l == Sum f l - Sum g l.
Proof. induction l as [|a l IH]; simpl; [|rewrite IH]; ring. Qed.

Lemma sum_filter_if f (S : A -> bool) l :
  Sum f (filter S l) == Sum (fun a => if S a then f a else 0) l.
Proof. induction l as [|a l IH]; simpl; [|destruct (S a); simpl; rewrite IH]; ring. Qed.

Lemma product_le f g l : (forall a, In a l -> 0 <= f a <= g a) -> Prod f l <= Prod g l.
Proof.
  induction l as [|a l IH]; simpl; intros H; [lra|].
  assert (0 <= Prod f l) by (apply product_nonneg; intros; apply H; auto).
  assert (0 <= f a <= g a /\ Prod f l <= Prod g l) by auto. nra.
Qed.

Lemma E_sum {B} (m : law B) (f : A -> B -> Q) l :
  E m (fun b => Sum (fun a => f a b) l) == Sum (fun a => E m (f a)) l.
Proof. induction l as [|a l IH]; simpl; [apply E_zero|]. now rewrite E_plus, IH. Qed.

Lemma NoDup_app_inv l l' : NoDup (l ++ l') -> NoDup l /\ NoDup l' /\ forall a, In a l -> ~ In a l'.
Proof.
  induction l as [|a l IH]; simpl; [auto using NoDup_nil|].
  rewrite !NoDup_cons_iff, in_app_iff. intros [fresh (? & ? & apart)%IH].
  repeat split; auto. intros b [<-|?]; auto.
Qed.

End Lists.

(** * Sets of nodes, as lists *)

Lemma mem_spec i l : BoolSpec (In i l) (~ In i l) (mem i l).
Proof.
  induction l as [|j l IH]; simpl; [now constructor|].
  destruct (Nat.eqb_spec i j), IH; constructor; intuition.
Qed.

Lemma mem_app i l l' : mem i (l ++ l') = mem i l || mem i l'.
Proof. apply existsb_app. Qed.

Lemma in_without i j A : In i (without j A) <-> In i A /\ i <> j.
Proof. unfold without. now rewrite filter_In, negb_true_iff, Nat.eqb_neq. Qed.

Lemma NoDup_without j A : NoDup A -> NoDup (without j A).
Proof. apply NoDup_filter. Qed.

Lemma product_without f j A : NoDup A ->
  Prod f A == (if mem j A then f j else 1) * Prod f (without j A).
Proof.
  induction 1 as [|i A fresh _ IH]; simpl; [ring|]. rewrite IH, (Nat.eqb_sym j i).
  destruct (Nat.eqb_spec i j) as [->|]; simpl; [destruct (mem_spec j A); [easy|]|]; ring.
Qed.

(** A product is affine in each factor. *)
Lemma product_change f g j A : NoDup A -> (forall i, i <> j -> g i == f i) ->
  Prod g A == Prod f A + if mem j A then (g j - f j) * Prod f (without j A) else 0.
Proof.
  intros distinct same. rewrite (product_without g j), (product_without f j) by assumption.
  rewrite (product_ext g f) by (intros i []%in_without; auto). destruct (mem j A); ring.
Qed.

(** Raising the factors in [B] by [x] adds at least the first-order terms. *)
Lemma product_first_order s x A B : NoDup A -> NoDup B ->
  (forall i, 0 <= s i) -> (forall i, 0 <= x i) ->
  Prod s A + Sum (fun j => if mem j A then x j * Prod s (without j A) else 0) B
    <= Prod (fun i => if mem i B then s i + x i else s i) A.
Proof.
  intros distinct ND s_pos x_pos. induction ND as [|j B fresh _ IH].
  - simpl. change (fun i => s i) with s. lra.
  - set (raised := fun i => if mem i B then s i + x i else s i) in *.
    rewrite sum_map_cons, (product_change raised (fun i => if mem i (j :: B) then _ else _) j);
      trivial.
    2: { intros i N%Nat.eqb_neq. simpl. now rewrite N. }
    assert (Prod s (without j A) <= Prod raised (without j A)).
    { apply product_le. intros i _. unfold raised. generalize (s_pos i) (x_pos i).
      destruct (mem i B); lra. }
    simpl. rewrite Nat.eqb_refl. unfold raised at 2. destruct (mem_spec j B); [easy|].
    specialize (x_pos j). simpl. destruct (mem j A); nra.
Qed.

Lemma sum_single (f : nat -> Q) i l : NoDup l ->
  Sum (fun j => if Nat.eqb i j then f j else 0) l == if mem i l then f i else 0.
Proof.
  induction 1 as [|j l fresh _ IH]; simpl; [reflexivity|]. rewrite IH.
  destruct (Nat.eqb_spec i j) as [->|]; simpl; [destruct (mem_spec j l); [easy|]|]; ring.
Qed.
