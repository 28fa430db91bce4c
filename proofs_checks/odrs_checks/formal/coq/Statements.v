(** What is proved. This file has every definition that the theorems depend on, but for Coq's
    standard library and [Kernels], which is translated from the Python source at each check. *)
From Coq Require Export Bool List QArith Qminmax Qround.
From Odrs Require Export Kernels.
Export ListNotations.
Open Scope Q_scope.

(** * Laws: finite lists of (probability, outcome). An outcome may be listed more than once. *)

Definition law (A : Type) := list (Q * A).
Definition ret {A} (a : A) : law A := [(1, a)].
Definition coin (p : Q) : law bool := [(p, true); (1 - p, false)].
Definition bind {A B} (m : law A) (k : A -> law B) : law B :=
  flat_map (fun pa => map (fun qb => (fst pa * fst qb, snd qb)) (k (snd pa))) m.
Notation "a <- m ;; k" := (bind m (fun a => k)) (at level 61, m at next level, right associativity).
Definition sum (l : list Q) : Q := fold_right Qplus 0 l.
Definition product (l : list Q) : Q := fold_right Qmult 1 l.
Definition E {A} (m : law A) (f : A -> Q) : Q := sum (map (fun pa => fst pa * f (snd pa)) m).
Definition Pr {A} (m : law A) (event : A -> bool) : Q := E m (fun a => if event a then 1 else 0).
Definition is_law {A} (m : law A) := (forall p a, In (p, a) m -> 0 <= p) /\ E m (fun _ => 1) == 1.
Definition surely {A} (m : law A) (P : A -> Prop) := forall p a, In (p, a) m -> ~ p == 0 -> P a.
