(** The calculus of finite laws: expectation is linear and monotone, and goes through [bind]. *)
From Coq Require Export Lia Lqa Morphisms Setoid.
From Odrs Require Export Statements.

Definition indicator (b : bool) : Q := if b then 1 else 0.
Definition nonneg {A} (m : law A) := forall p a, In (p, a) m -> 0 <= p.

Lemma Pr_E {A} (m : law A) event : Pr m event = E m (fun a => indicator (event a)).
Proof. reflexivity. Qed.

Lemma sum_cons a l : sum (a :: l) = a + sum l.
Proof. reflexivity. Qed.

Lemma sum_app l l' : sum (l ++ l') == sum l + sum l'.
Proof. induction l as [|a l IH]; simpl; [|rewrite IH]; ring. Qed.

(** * Expectation *)

Lemma E_nil {A} (f : A -> Q) : E [] f = 0.
Proof. reflexivity. Qed.

Lemma E_cons {A} p (a : A) m f : E ((p, a) :: m) f = p * f a + E m f.
Proof. reflexivity. Qed.

Ltac by_entries m := induction m as [|[? ?] m IH]; rewrite ?E_nil, ?E_cons, ?IH; try ring.

Lemma E_ext {A} (m : law A) f g : (forall a, f a == g a) -> E m f == E m g.
Proof. intros H. by_entries m. now rewrite H. Qed.

#[global] Instance E_proper {A} (m : law A) : Proper (pointwise_relation A Qeq ==> Qeq) (E m).
Proof. intros f g. apply E_ext. Qed.

Lemma E_app {A} (m m' : law A) f : E (m ++ m') f == E m f + E m' f.
Proof. unfold E. rewrite map_app. apply sum_app. Qed.

Lemma E_ret {A} (a : A) f : E (ret a) f == f a.
Proof. unfold ret. rewrite E_cons, E_nil. ring. Qed.

Lemma E_coin p f : E (coin p) f == p * f true + (1 - p) * f false.
Proof. unfold coin. rewrite !E_cons, E_nil. ring. Qed.

Lemma E_bind {A B} (m : law A) (k : A -> law B) f : E (bind m k) f == E m (fun a => E (k a) f).
Proof.
  induction m as [|[p a] m IH]; [reflexivity|].
  unfold bind in *. cbn [flat_map fst snd]. rewrite E_app, E_cons, IH. apply Qplus_inj_r.
  induction (k a) as [|[q b] l IHl]; cbn [map fst snd]; rewrite ?E_nil, ?E_cons, ?IHl; ring.
Qed.

Lemma E_plus {A} (m : law A) f g : E m (fun a => f a + g a) == E m f + E m g.
Proof. by_entries m. Qed.

Lemma E_minus {A} (m : law A) f g : E m (fun a => f a - g a) == E m f - E m g.
Proof. by_entries m. Qed.

Lemma E_scale {A} (m : law A) c f : E m (fun a => c * f a) == c * E m f.
Proof. by_entries m. Qed.

Lemma E_scale_r {A} (m : law A) c f : E m (fun a => f a * c) == E m f * c.
Proof. by_entries m. Qed.

Lemma E_zero {A} (m : law A) : E m (fun _ => 0) == 0.
Proof. by_entries m. Qed.

Lemma E_const {A} (m : law A) c : is_law m -> E m (fun _ => c) == c.
Proof.
  intros [_ total]. rewrite (E_ext m _ (fun _ => c * 1)) by (intro; ring).
  rewrite (E_scale m c (fun _ => 1)), total. ring.
Qed.

Lemma E_swap {A B} (m : law A) (n : law B) f :
  E m (fun a => E n (fun b => f a b)) == E n (fun b => E m (fun a => f a b)).
Proof.
  induction m as [|[p a] m IH]; [symmetry; apply E_zero|].
  rewrite E_cons, IH, <- E_scale, <- E_plus. reflexivity.
Qed.

(** * What holds surely *)

Lemma surely_ret {A} (a : A) (P : A -> Prop) : P a -> surely (ret a) P.
Proof. intros H p b [[= _ <-]|[]] _. exact H. Qed.

Lemma surely_coin p (P : bool -> Prop) :
  (~ p == 0 -> P true) -> (~ p == 1 -> P false) -> surely (coin p) P.
Proof. intros yes no q b [[= <- <-]|[[= <- <-]|[]]] N; [apply yes|apply no]; lra. Qed.

Lemma surely_impl {A} (m : law A) (P R : A -> Prop) :
  surely m P -> (forall a, P a -> R a) -> surely m R.
Proof. unfold surely. eauto. Qed.

Lemma surely_and {A} (m : law A) (P R : A -> Prop) :
  surely m P -> surely m R -> surely m (fun a => P a /\ R a).
Proof. unfold surely. eauto. Qed.

Lemma surely_all {A} (m : law A) (P : A -> Prop) : (forall a, P a) -> surely m P.
Proof. unfold surely. eauto. Qed.

Lemma in_bind {A B} (m : law A) (k : A -> law B) r b :
  In (r, b) (bind m k) -> exists p a q, In (p, a) m /\ In (q, b) (k a) /\ r = p * q.
Proof.
  intros ([p a] & Hm & ([q c] & [= <- <-] & Hk)%in_map_iff)%in_flat_map. exists p, a, q. auto.
Qed.

Lemma surely_bind {A B} (m : law A) (k : A -> law B) (P : A -> Prop) (R : B -> Prop) :
  surely m P -> (forall a, P a -> surely (k a) R) -> surely (bind m k) R.
Proof.
  intros HP HR r b (p & a & q & Hm & Hk & ->)%in_bind N.
  apply (HR a) with q; [apply (HP p)| |]; auto; intros Z; apply N; rewrite Z; ring.
Qed.

Lemma E_ext_surely {A} (m : law A) (P : A -> Prop) f g :
  surely m P -> (forall a, P a -> f a == g a) -> E m f == E m g.
Proof.
  intros HP H. induction m as [|[p a] m IH]; [reflexivity|].
  rewrite !E_cons, IH by (intros q b ?; apply HP; now right).
  destruct (Qeq_dec p 0) as [->|N]; [ring|]. now rewrite (H a (HP p a (or_introl eq_refl) N)).
Qed.

Lemma E_le_surely {A} (m : law A) (P : A -> Prop) f g :
  nonneg m -> surely m P -> (forall a, P a -> f a <= g a) -> E m f <= E m g.
Proof.
  intros pos HP H. induction m as [|[p a] m IH]; [apply Qle_refl|].
  rewrite !E_cons. apply Qplus_le_compat.
  - destruct (Qeq_dec p 0) as [->|N]; [lra|].
    pose proof (H a (HP p a (or_introl eq_refl) N)). pose proof (pos p a (or_introl eq_refl)). nra.
  - apply IH; intros q b ?; [apply (pos q b)|apply HP]; now right.
Qed.

Lemma E_le {A} (m : law A) f g : nonneg m -> (forall a, f a <= g a) -> E m f <= E m g.
Proof. intros pos H. apply (E_le_surely m (fun _ => True)); auto using surely_all. Qed.

Lemma E_nonneg {A} (m : law A) f : nonneg m -> (forall a, 0 <= f a) -> 0 <= E m f.
Proof. intros pos H. rewrite <- (E_zero m). now apply E_le. Qed.

(** * Being a law *)

Lemma is_law_nonneg {A} (m : law A) : is_law m -> nonneg m.
Proof. now intros []. Qed.

Lemma is_law_ret {A} (a : A) : is_law (ret a).
Proof. split; [intros p b [[= <- _]|[]]; lra|now rewrite E_ret]. Qed.

Lemma is_law_coin p : 0 <= p <= 1 -> is_law (coin p).
Proof. intros H. split; [intros q b [[= <- _]|[[= <- _]|[]]]; lra|rewrite E_coin; ring]. Qed.

Lemma is_law_bind_surely {A B} (m : law A) (k : A -> law B) (P : A -> Prop) :
  is_law m -> surely m P -> (forall a, P a -> is_law (k a)) -> is_law (bind m k).
Proof.
  intros [pos total] HP H. split.
  - intros r b (p & a & q & Hm & Hk & ->)%in_bind.
    destruct (Qeq_dec p 0) as [->|N]; [lra|].
    apply Qmult_le_0_compat; [eauto|]. destruct (H a (HP p a Hm N)). eauto.
  - rewrite E_bind. etransitivity; [|exact total]. apply (E_ext_surely m P); auto. apply H.
Qed.

Lemma is_law_bind {A B} (m : law A) (k : A -> law B) :
  is_law m -> (forall a, is_law (k a)) -> is_law (bind m k).
Proof. intros. apply (is_law_bind_surely m k (fun _ => True)); auto using surely_all. Qed.

Lemma Pr_range {A} (m : law A) event : is_law m -> 0 <= Pr m event <= 1.
Proof.
  intros [pos total]. split; [apply E_nonneg|rewrite <- total; apply E_le]; auto.
  all: intros a; destruct (event a); lra.
Qed.

#[global] Arguments E : simpl never.
#[global] Arguments bind : simpl never.
#[global] Hint Resolve is_law_nonneg is_law_ret : core.
