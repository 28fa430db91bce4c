From Odrs Require Export Statements.

(** * Stochastic matching (Section 5). An arrival is a list of types, of which at most one comes. *)

Record kind := { prob : Q; weight : nat -> Q; portion : nat -> Q }. (* portion: the LP's x *)
Definition pooled (a : list kind) i := sum (map (fun k => portion k i) a).
Fixpoint candidates p (bins : list (list nat)) := match bins with
  | [] => ret [] | B :: rest => r <- pick p B;; C <- candidates p rest;; ret (r ++ C) end.
Definition best (w : nat -> Q) R := firstn 1 (filter (fun i => forallb (fun j => Qle_bool (w j) (w i)) R) R).
Section Stochastic. Variables (c : scaling) (n : nat). (* Algorithm 6; node i < n has degree s i *)
Definition rate s a i := let x := pooled a i in
  (degree c (s i + x) - degree c (s i)) / (x * (1 - degree c (s i))).
Definition call s a k i := Qred (portion k i * rate s a i / prob k).
Definition groups s a k :=
  let side f := filter (fun i => f (s i)) (filter (fun i => Qlt_bool 0 (portion k i)) (seq 0 n)) in
  first_fit (call s a k) (side (fun z => Qle_bool z (stop c)))
    ++ map (fun i => [i]) (side (Qlt_bool (stop c))).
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
Fixpoint lp_feasible s arrivals := match arrivals with [] => True | a :: later =>
  lp_rows s a /\ lp_feasible (fun i => s i + pooled a i) later end.
Definition lp_value k := sum (map (fun i => weight k i * portion k i) (seq 0 n)).
End Stochastic.
Definition gain (edges : list (kind * nat)) := sum (map (fun e => weight (fst e) (snd e)) edges).
Definition thm_5_14 := forall n arrivals, lp_feasible n (fun _ => 0) arrivals ->
  let m := stochastic for_matchings n (fun _ => 0) [] arrivals in
  is_law m /\ surely m (fun M => Forall (fun e => length e <= 1)%nat M /\ NoDup (map snd (concat M))) /\
  652 / 1000 * sum (map (lp_value n) (concat arrivals)) <= E m (fun M => gain (concat M)).
