From Odrs Require Export Statements.

(** * Contention resolution. [D] is the law of the bidders; [keep R i] is Pr[i is kept | R bid]. *)

Definition hit (D : law (list nat)) (S : nat -> bool) := Pr D (existsb S).
Definition mass (v : nat -> Q) nodes (S : nat -> bool) := sum (map v (filter S nodes)).
Definition is_alpha D nodes v a := (forall S, a * mass v nodes S <= hit D S) /\
  exists S, 0 < mass v nodes S /\ a * mass v nodes S == hit D S.
Definition resolves (D : law (list nat)) nodes v a (keep : list nat -> nat -> Q) :=
  (forall R i, 0 <= keep R i) /\ (forall R i, ~ In i R -> keep R i == 0) /\
  (forall R, sum (map (keep R) nodes) <= 1) /\
  forall i, In i nodes -> E D (fun R => keep R i) == a * v i.
Definition lem_2_1 := forall D nodes v, is_law D -> NoDup nodes -> (forall i, 0 <= v i) ->
  0 < sum (map v nodes) -> exists a keep, is_alpha D nodes v a /\ resolves D nodes v a keep.
