(** What is proved. This file has every definition that the theorems depend on, but for Coq's
    standard library and [Kernels], which is translated from the Python source at each check. *)
From Coq Require Export Bool List QArith Qminmax Qround.
From Coq Require Import Rdefinitions.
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

(** * Level sets (Section 4). An output is the list of the bits X_1 ... X_n. *)

(** Algorithm 5, after it has [taken] elements from a sum of [s]. *)
Fixpoint online_from (taken : Z) (s : Q) (xs : list Q) : law (list bool) :=
  match xs with [] => ret [] | x :: xs =>
    b <- coin (probability taken s x);;
    X <- online_from (taken + Z.b2z b) (s + x) xs;; ret (b :: X) end.
Definition online := online_from 0 0.

(** Algorithms 4 and 3. [pivotal a xs] gives the bits of [a], the only entry read so far that may
    be fractional, and of the entries [xs] still to read. The dummy 1 - a completes the sum. *)
Definition fractional (y : Q) := Qlt_bool 0 y && Qlt_bool y 1.
Definition STEP (a b : Q) : law (Q * Q) :=
  let '((p, a1, b1), (q, a2, b2)) := step_branches a b 1 in
  if fractional a && fractional b then [(p / (p + q), (a1, b1)); (q / (p + q), (a2, b2))]
  else ret (a, b).
Fixpoint pivotal (a : Q) (xs : list Q) : law (bool * list bool) :=
  match xs with [] => y <- STEP a (1 - a);; ret (Qeq_bool (fst y) 1, []) | x :: xs =>
    y <- STEP a x;;
    if fractional (snd y) then r <- pivotal (snd y) xs;; ret (Qeq_bool (fst y) 1, fst r :: snd r)
    else r <- pivotal (fst y) xs;; ret (fst r, Qeq_bool (snd y) 1 :: snd r) end.
Definition offline (xs : list Q) := r <- pivotal 0 xs;; ret (snd r).

(** A complex number is (Re, Im). [generating m z] is the sum of Pr[S] * prod_{i in S} z_i. *)
Definition Cadd (u v : R * R) := (fst u + fst v, snd u + snd v)%R.
Definition Cmul (u v : R * R) := (fst u * fst v - snd u * snd v, fst u * snd v + snd u * fst v)%R.
Definition generating (m : law (list bool)) (z : list (R * R)) := fold_right Cadd (0, 0)%R
  (map (fun '(p, X) => fold_right Cmul (Q2R p, 0%R) (map snd (filter fst (combine X z)))) m).

Definition in_unit_cube := Forall (fun x => 0 <= x <= 1).
Definition marginals xs m := is_law m /\ forall i, Pr m (fun X => nth i X false) == nth i xs 0.
Definition rounds xs m := forall j, let s := sum (firstn j xs) in
  surely m (fun X => Qfloor s <= Z.of_nat (count_occ bool_dec (firstn j X) true) <= Qceiling s)%Z.
Definition strongly_rayleigh n m :=
  forall z, length z = n -> Forall (fun u => snd u > 0)%R z -> generating m z <> (0, 0)%R.

Definition P1 := forall xs, in_unit_cube xs -> marginals xs (online xs) /\ marginals xs (offline xs).
Definition P2 := forall xs, in_unit_cube xs -> rounds xs (online xs) /\ rounds xs (offline xs).
Definition thm_4_4 := forall xs, in_unit_cube xs -> forall f, E (online xs) f == E (offline xs) f.
Definition thm_4_5 := forall xs, in_unit_cube xs ->
  marginals xs (online xs) /\ rounds xs (online xs) /\ strongly_rayleigh (length xs) (online xs).
