(** For the comparison with Python on long inputs, whose laws are too large to list: the
    probability of one output of Algorithm 5 is the product of the coins along it. *)
From Odrs Require Export Online Units.

Fixpoint coins (taken : Z) (s : Q) (xs : list Q) (X : list bool) : list Q :=
  match xs, X with
  | [], [] => []
  | x :: xs, b :: X =>
    let p := probability taken s x in
    Qred (if b then p else 1 - p) :: coins (taken + Z.b2z b) (Qred (s + x)) xs X
  | _, _ => [0]
  end.

Fixpoint same_bits (X Y : list bool) :=
  match X, Y with [], [] => true | a :: X, b :: Y => eqb a b && same_bits X Y | _, _ => false end.

Lemma product_of_coins xs : forall taken s s' X, s' == s ->
  Pr (online_from taken s xs) (same_bits X) == product (coins taken s' xs X).
Proof.
  unfold Pr, product. induction xs as [|x xs IH]; intros taken s s' X H.
  - destruct X; reflexivity.
  - assert (Qred (s' + x) == s + x) as H' by now rewrite Qred_correct, H.
    rewrite E_online_cons.
    destruct X as [|[] X]; cbn [same_bits eqb andb coins fold_right Z.b2z]; rewrite !E_zero.
    { ring. }
    all: rewrite (IH _ _ _ X H'), ?Z.add_0_r; set (rest := fold_right _ _ _).
    all: rewrite Qred_correct, (probability_by_value taken s s' x H); ring.
Qed.

(** A law without its impossible outcomes and in lowest terms, which is quicker to print. *)
Definition tidy {A} (m : law A) : law A :=
  flat_map (fun '(p, a) => if Qeq_bool p 0 then [] else [(Qred p, a)]) m.
