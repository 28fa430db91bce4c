(** What is proved. This file has every definition that the theorems depend on, but for Coq's
    standard library and [Kernels], which is translated from the Python source at each check. *)
From Coq Require Export Bool List QArith Qminmax Qround.
From Coq Require Import Rdefinitions.
From Coq Require Rtrigo_def.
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

Definition P1 := forall xs, in_unit_cube xs ->
  marginals xs (online xs) /\ marginals xs (offline xs).
Definition P2 := forall xs, in_unit_cube xs -> rounds xs (online xs) /\ rounds xs (offline xs).
Definition thm_4_4 := forall xs, in_unit_cube xs -> forall f, E (online xs) f == E (offline xs) f.
Definition thm_4_5 := forall xs, in_unit_cube xs ->
  marginals xs (online xs) /\ rounds xs (online xs) /\ strongly_rayleigh (length xs) (online xs).

(** * Bids (Algorithm 1 and Appendix B). Offline nodes are numbers, and their sets are lists. *)

Definition frac (s : Q) : Q := s - inject_Z (Qfloor s).
Definition mem (i : nat) := existsb (Nat.eqb i).
Definition without (j : nat) := filter (fun i => negb (Nat.eqb i j)).
Definition count (i : nat) (l : list nat) : Z := Z.of_nat (count_occ Nat.eq_dec l i).
Definition pick (p : nat -> Q) (l : list nat) : law (list nat) := (* one of l, or none *)
  (1 - sum (map p l), []) :: map (fun i => (p i, [i])) l.
Fixpoint fit {A} (size : A -> Q) (bins : list (list A)) (a : A) := match bins with
  | [] => [[a]] | B :: rest =>
    if Qle_bool (sum (map size B) + size a) 1 then (B ++ [a]) :: rest else B :: fit size rest a end.
Definition first_fit {A} (size : A -> Q) (items : list A) := fold_left (fit size) items [].
Inductive bin := Packed (B : list nat) | Alone (i : nat).
Definition members (b : bin) := match b with Packed B => B | Alone i => [i] end.

Section Arrival. Variables s x : nat -> Q. (* Scaled degrees and edges. [past] lists past bids. *)
Definition chance (bids : Z) i := probability bids (s i) (x i).
Definition size i := chance (Qfloor (s i)) i. (* of a bid when behind, which in a matching is free *)
Definition lucky i := chance (Qfloor (s i) + 1) i. (* of a bid when ahead *)
Definition behind past i := Z.eqb (count i past) (Qfloor (s i)).
Definition reaches i := Qle_bool 1 (frac (s i) + x i). (* the next integer, and so sits alone *)
Definition make_bins (theta : Q) (nodes : list nat) :=
  let pack side := first_fit size (filter (fun i => side (frac (s i)) && negb (reaches i)) nodes) in
  map Packed (pack (fun z => Qle_bool z theta) ++ pack (Qlt_bool theta))
  ++ map Alone (filter reaches nodes).
Definition draw past b := match b with (* A bin's candidate bids if it is behind. *)
  | Packed B => C <- pick size B;; ret (filter (behind past) C)
  | Alone i => pick (chance (count i past)) [i] end.
Fixpoint bid past bins : law (list nat) := match bins with
  | [] => ret [] | b :: rest => r <- draw past b;; R <- bid past rest;; ret (r ++ R) end.
(** History: [record] moves m(A) = Pr[all of A are behind] past a bin. From m, [bidder_law] finds
    the expectation of [f bidders], counted only where all of A are behind. *)
Definition record (m : list nat -> Q) b A := let inside := filter (fun i => mem i A) (members b) in
  match filter reaches inside with [] => (1 - sum (map size inside)) * m A
  | i :: _ => (1 - lucky i) * m (without i A) + lucky i * m A end.
Fixpoint bidder_law (m : list nat -> Q) bins (f : list nat -> Q) A := match bins with
  | [] => f [] * m A | b :: rest => bidder_law m rest f A + sum (map (fun i =>
    let gain := bidder_law m rest (fun R => f (i :: R) - f R) in
    lucky i * gain A + (size i - lucky i) * gain (i :: A)) (members b)) end.
End Arrival.

(** * Contention resolution. [D] is the law of the bidders; [keep R i] is Pr[i is kept | R bid]. *)

Definition hit (D : law (list nat)) (S : nat -> bool) := Pr D (existsb S). (* some of S bid *)
Definition mass (v : nat -> Q) nodes (S : nat -> bool) := sum (map v (filter S nodes)).
(** [a] is the least hit/mass over sets S, and a rule [resolves] when it keeps i w.p. a * v_i. *)
Definition is_alpha D nodes v a := (forall S, a * mass v nodes S <= hit D S) /\
  exists S, 0 < mass v nodes S /\ a * mass v nodes S == hit D S.
Definition resolves (D : law (list nat)) nodes v a (keep : list nat -> nat -> Q) :=
  (forall R i, 0 <= keep R i) /\ (forall R i, ~ In i R -> keep R i == 0) /\
  (forall R, sum (map (keep R) nodes) <= 1) /\
  forall i, In i nodes -> E D (fun R => keep R i) == a * v i.
Definition lem_2_1 := forall D nodes v, is_law D -> NoDup nodes -> (forall i, 0 <= v i) ->
  0 < sum (map v nodes) -> exists a keep, is_alpha D nodes v a /\ resolves D nodes v a keep.

(** * Algorithm 2. Row t of X has arrival t's values. [Qred] only gives lowest terms. *)

Definition scaling := (Q * Q * Q * Q)%type. (* eps, delta, and where the discount starts and stops *)
Definition degree (c : scaling) (s : Q) : Q := (* h(s) *)
  let '(eps, delta, start, stop) := c in scaled_degree s eps delta start stop 1.
Definition stop (c : scaling) : Q := snd c.
Definition threshold (c : scaling) : Q := degree c (stop c).
Definition for_matchings : scaling := matching_scaling matching_eps matching_delta.
Definition for_b_matchings : scaling := b_matching_scaling b_matching_eps b_matching_delta.
Definition no_scaling (theta : Q) : scaling := (0, 0, 0, theta).

Section Rounding. Variables (c : scaling) (grouped : bool) (X : list (list Q)).
Definition value t i := nth i (nth t X []) 0.
Definition neighbours t := filter (fun i => Qlt_bool 0 (value t i)) (seq 0 (length (nth t X []))).
Fixpoint load t i := match t with O => 0 | S t => Qred (load t i + value t i) end.
Definition s_hat t i := Qred (degree c (load t i)).
Definition x_hat t i := s_hat (S t) i - s_hat t i.
Definition bins_at t := if grouped then make_bins (s_hat t) (x_hat t) (threshold c) (neighbours t)
  else map Alone (neighbours t).
Definition bid_at t past := bid (s_hat t) (x_hat t) past (bins_at t).
Fixpoint bids_before t := match t with
  | O => ret [] | S t => past <- bids_before t;; R <- bid_at t past;; ret (past ++ R) end.
Definition bidders t := past <- bids_before t;; bid_at t past.
Fixpoint history t := match t with
  | O => fun _ => 1 | S t => fold_left (record (s_hat t) (x_hat t)) (bins_at t) (history t) end.
(** Arrival t keeps bidder i of R with probability [keep t R i]. The state is (bids, matches). *)
Fixpoint run keep t := match t with O => ret ([], []) | S t =>
  state <- run keep t;; R <- bid_at t (fst state);; kept <- pick (keep t R) (neighbours t);;
  ret (fst state ++ R, snd state ++ [kept]) end.
Definition output keep : law (list (list nat)) := state <- run keep (length X);; ret (snd state).

(** Offline node i has capacity [b i], and M lists the nodes that each arrival is matched to. *)
Definition meets_lemma_2_1 keep := forall t, neighbours t <> [] -> exists a,
  is_alpha (bidders t) (neighbours t) (value t) a /\
  resolves (bidders t) (neighbours t) (value t) a (keep t).
Definition fractional_matching (b : nat -> Z) := Forall in_unit_cube X /\
  Forall (fun row => sum row <= 1) X /\ forall i, load (length X) i <= inject_Z (b i).
Definition is_matching (b : nat -> Z) M := (forall i, count i (concat M) <= b i)%Z /\
  forall t, nth t M [] = [] \/ exists i, nth t M [] = [i] /\ 0 < value t i.
Definition rounding_ratio b a := fractional_matching b -> (exists keep, meets_lemma_2_1 keep) /\
  forall keep, meets_lemma_2_1 keep -> is_law (output keep) /\ surely (output keep) (is_matching b)
  /\ forall t i, a * value t i <= Pr (output keep) (fun M => mem i (nth t M [])).
End Rounding.

Definition shipped c :=
  c = for_matchings \/ c = for_b_matchings \/ exists theta, 0 <= theta <= 1 /\ c = no_scaling theta.
Definition lem_3_4 := forall c grouped X t S, shipped c -> Forall in_unit_cube X ->
  1 - product (map (fun b => 1 - mass (x_hat c X t) (members b) S) (bins_at c grouped X t))
  <= hit (bidders c grouped X t) S.
Definition lem_3_1 := forall X b a, (Q2R a <= 1 - / Rtrigo_def.exp 1)%R ->
  rounding_ratio (no_scaling 1) false X b a.
Definition thm_3_9 := forall X, rounding_ratio for_matchings true X (fun _ => 1%Z) (652 / 1000).
Definition thm_B_3 := forall X b, rounding_ratio for_b_matchings true X b (646 / 1000).
Definition history_recurrence := forall c grouped X t, shipped c -> Forall in_unit_cube X ->
  let s := s_hat c X t in let m := history c grouped X t in
  (forall A, NoDup A -> m A == Pr (bids_before c grouped X t) (fun R => forallb (behind s R) A)) /\
  forall f, bidder_law s (x_hat c X t) m (bins_at c grouped X t) f []
            == E (bidders c grouped X t) f.

(** * Algorithm 6. An arrival is a list of types, of which at most one comes. *)

Record kind := { prob : Q; weight : nat -> Q; portion : nat -> Q }. (* [portion] is the LP's x *)
Definition pooled (a : list kind) i := sum (map (fun k => portion k i) a).
Fixpoint candidates p (bins : list (list nat)) := match bins with
  | [] => ret [] | B :: rest => r <- pick p B;; C <- candidates p rest;; ret (r ++ C) end.
Definition best w (R : list nat) :=
  firstn 1 (filter (fun i => forallb (fun j => Qle_bool (w j) (w i)) R) R).
Definition gain (edges : list (kind * nat)) := sum (map (fun e => weight (fst e) (snd e)) edges).

Section Stochastic. Variables (c : scaling) (n : nat). (* Node i < n has degree s i so far. *)
(** [call] is an edge's size: x_hat / (p * (1 - s_hat)), with x_hat shared among the types. *)
Definition rate s a i := let x := pooled a i in
  (degree c (s i + x) - degree c (s i)) / (x * (1 - degree c (s i))).
Definition call s a k i := Qred (portion k i * rate s a i / prob k).
Definition groups s a k := let around := filter (fun i => Qlt_bool 0 (portion k i)) (seq 0 n) in
  first_fit (call s a k) (filter (fun i => Qle_bool (s i) (stop c)) around)
  ++ map (fun i => [i]) (filter (fun i => Qlt_bool (stop c) (s i)) around).
Definition free_of matched C := filter (fun i => mem i C && negb (mem i matched)) (seq 0 n).
Definition serve s a matched : law (list (kind * nat)) := (1 - sum (map prob a), []) ::
  (k <- map (fun k => (prob k, k)) a;; C <- candidates (call s a k) (groups s a k);;
   ret (map (pair k) (best (weight k) (free_of matched C)))).
Fixpoint stochastic s matched arrivals := match arrivals with [] => ret [] | a :: later =>
  e <- serve s a matched;;
  M <- stochastic (fun i => s i + pooled a i) (map snd e ++ matched) later;; ret (e :: M) end.
Definition lp_rows s a := sum (map prob a) <= 1 /\ forall k, In k a ->
  sum (map (portion k) (seq 0 n)) <= prob k /\
  forall i, 0 <= weight k i /\ 0 <= portion k i <= prob k * (1 - s i).
Fixpoint lp_feasible s arrivals := match arrivals with
  | [] => True | a :: later => lp_rows s a /\ lp_feasible (fun i => s i + pooled a i) later end.
Definition lp_value k := sum (map (fun i => weight k i * portion k i) (seq 0 n)).
End Stochastic.

Definition thm_5_14 := forall n arrivals, lp_feasible n (fun _ => 0) arrivals ->
  let m := stochastic for_matchings n (fun _ => 0) [] arrivals in is_law m /\
  surely m (fun M => Forall (fun e => length e <= 1)%nat M /\ NoDup (map snd (concat M))) /\
  652 / 1000 * sum (map (lp_value n) (concat arrivals)) <= E m (fun M => gain (concat M)).
