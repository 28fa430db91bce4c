(** The model's bins, bidders' laws and α on long instances, for the ties. No theorem rests on this.
    As written, the model lists every path. Here equal states are merged, and weights are Bignums'
    integers over one denominator. It runs [bid] itself, and not History's recurrence. *)
From Coq Require Import FunctionalExtensionality Mergesort.
From Bignums Require Export BigQ.
From Odrs Require Export Bids Contention.

Notation Q_of := BigQ.to_Q.

(** * Laws on lists of nodes, as a denominator and a weight for each outcome *)

Definition weights := list (bigQ * list nat).
Definition plain (w : weights) : law (list nat) := map (fun pa => (Q_of (fst pa), snd pa)) w.
Definition expect (m : bigQ * weights) f := E (plain (snd m)) f / Q_of (fst m).

Fixpoint add_weight (p : bigQ) a (w : weights) : weights := match w with
  | [] => [(p, a)]
  | (q, b) :: w => if list_eq_dec Nat.eq_dec a b then (BigQ.add p q, b) :: w
                   else (q, b) :: add_weight p a w end.

Definition add_law (p : bigQ) (unit : bigQ) (m : law (list nat)) (w : weights) :=
  fold_right (fun qb w => if Qeq_bool (fst qb) 0 then w else
    add_weight (BigQ.mul p (BigQ.red (BigQ.mul unit (BigQ.of_Q (fst qb))))) (snd qb) w) w m.

Definition denominator (q : bigQ) : bigN := match q with BigQ.Qz _ => 1%bigN | BigQ.Qq _ d => d end.

(** A common denominator, which keeps the weights whole. Any number but 0 would be correct. *)
Definition common (m : law (list nat)) : bigQ :=
  let times (unit : bigQ) (qb : Q * list nat) :=
    let lacking := denominator (BigQ.red (BigQ.mul unit (BigQ.of_Q (fst qb)))) in
    BigQ.mul unit (BigQ.Qz (BigZ.Pos lacking)) in
  let unit := fold_left times m BigQ.one in if BigQ.eq_bool unit BigQ.zero then BigQ.one else unit.

Definition fast_bind (m : bigQ * weights) (k : list nat -> law (list nat)) : bigQ * weights :=
  let rows := map (fun pa => (fst pa, k (snd pa))) (snd m) in
  let unit := common (flat_map snd rows) in
  (BigQ.mul (fst m) unit, fold_right (fun row => add_law (fst row) unit (snd row)) [] rows).

Lemma E_plain p a w f : E (plain ((p, a) :: w)) f = Q_of p * f a + E (plain w) f.
Proof. reflexivity. Qed.

Lemma add_weight_exact p a w f : E (plain (add_weight p a w)) f == Q_of p * f a + E (plain w) f.
Proof.
  induction w as [|[q b] w IH]; cbn [add_weight]; [reflexivity|].
  destruct (list_eq_dec _ a b) as [->|]; rewrite !E_plain, ?IH, ?BigQ.spec_add; ring.
Qed.

Lemma add_law_exact p unit m w f :
  E (plain (add_law p unit m w)) f == Q_of p * Q_of unit * E m f + E (plain w) f.
Proof.
  unfold add_law. induction m as [|[q b] m IH]; cbn [fold_right fst snd]; [rewrite E_nil; ring|].
  rewrite E_cons. destruct (Qeq_bool_spec q 0) as [zero|_]; [rewrite IH, zero; ring|].
  rewrite add_weight_exact, IH, BigQ.spec_mul, BigQ.spec_red, BigQ.spec_mul, BigQ.spec_of_Q. ring.
Qed.

Lemma common_nonzero m : ~ Q_of (common m) == 0.
Proof.
  unfold common. set (unit := fold_left _ _ _). rewrite BigQ.spec_eq_bool.
  destruct (Qeq_bool_spec (Q_of unit) (Q_of BigQ.zero)) as [|nonzero]; [easy|exact nonzero].
Qed.

Lemma fast_bind_exact m k f : expect (fast_bind m k) f == expect m (fun a => E (k a) f).
Proof.
  destruct m as [scale w]. unfold expect, fast_bind. cbn [fst snd].
  generalize (common_nonzero (flat_map snd (map (fun pa => (fst pa, k (snd pa))) w))).
  generalize (common (flat_map snd (map (fun pa => (fst pa, k (snd pa))) w))). intros unit nonzero.
  set (w' := fold_right _ _ _).
  setoid_replace (E (plain w') f) with (E (plain w) (fun a => E (k a) f) * Q_of unit).
  - rewrite BigQ.spec_mul. unfold Qdiv. rewrite Qinv_mult_distr. generalize (/ Q_of scale). intro.
    now field.
  - subst w'. induction w as [|[p a] w IH]; cbn [map fold_right fst snd]; [reflexivity|].
    rewrite add_law_exact, IH, E_plain. ring.
Qed.

(** * α, as [Contention] defines it *)

Definition fast_hit (w : weights) S :=
  fold_right (fun pa total => if existsb S (snd pa) then BigQ.add (fst pa) total else total)
    BigQ.zero w.

Definition fast_alpha (w : weights) nodes v : bigQ :=
  let ratio S := BigQ.div (fast_hit w S) (BigQ.of_Q (mass v nodes S)) in
  match map ratio (filter (fun S => Qlt_bool 0 (mass v nodes S)) (subsets nodes)) with
  | [] => BigQ.zero | first :: others => fold_left BigQ.min others first end.

Lemma fast_hit_exact w S : Q_of (fast_hit w S) == hit (plain w) S.
Proof.
  unfold hit, Pr, fast_hit. induction w as [|[p a] w IH]; [reflexivity|]. rewrite E_plain, <- IH.
  cbn [fold_right fst snd]. destruct (existsb S a); rewrite ?BigQ.spec_add; ring.
Qed.

Lemma least_exact {A} (f : A -> bigQ) (g : A -> Q) l : (forall a, Q_of (f a) == g a) ->
  forall p q, Q_of p == q -> Q_of (fold_left BigQ.min (map f l) p) == argmax Qopp q (map g l).
Proof.
  intros same. induction l as [|a l IH]; intros p q H; [exact H|]. apply IH.
  rewrite BigQ.spec_min, H, same. generalize (Q.min_spec q (g a)). compare_once; lra.
Qed.

Theorem fast_alpha_exact w nodes v : Q_of (fast_alpha w nodes v) == alpha (plain w) nodes v.
Proof.
  unfold fast_alpha, alpha. destruct (filter _ _) as [|S l]; [reflexivity|].
  apply least_exact; intros; now rewrite BigQ.spec_div, fast_hit_exact, BigQ.spec_of_Q.
Qed.

(** * The loop over arrivals *)

Definition tabulate (n : nat) (f : nat -> Q) :=
  let table := map f (seq 0 n) in
  fun i => match nth_error table i with Some v => v | None => f i end.

Lemma tabulate_exact n f : tabulate n f = f.
Proof.
  extensionality i. unfold tabulate. destruct (Nat.lt_ge_cases i n).
  - rewrite (nth_error_nth' _ (f O)), map_nth, seq_nth; now rewrite ?map_length, ?seq_length.
  - rewrite (proj2 (nth_error_None _ _)); now rewrite ?map_length, ?seq_length.
Qed.

Lemma bid_permuted s x bins past past' :
  Permutation past past' -> bid s x past bins = bid s x past' bins.
Proof.
  intros P. assert (same : forall i, count i past = count i past').
  { intros i. unfold count. f_equal. now apply Permutation_count_occ. }
  induction bins as [|b bins IH]; cbn [bid]; [easy|]. rewrite IH. f_equal.
  destruct b; cbn [draw]; [|now rewrite same]. apply bind_ext_in. intros. f_equal.
  apply filter_ext. intros i. unfold behind. now rewrite same.
Qed.

Section Rounding.
Variables (c : scaling) (grouped : bool) (X : list (list Q)).

Definition fast_arrival t :=
  let n := length (nth t X []) in let nodes := neighbours X t in
  let s := tabulate n (s_hat c X t) in let x := tabulate n (fun i => s_hat c X (S t) i - s i) in
  (s, x, if grouped then make_bins s x (threshold c) nodes else map Alone nodes).

Lemma fast_arrival_exact t : fast_arrival t = (s_hat c X t, x_hat c X t, bins_at c grouped X t).
Proof. unfold fast_arrival. now rewrite !tabulate_exact. Qed.

Definition fast_bid t := let '(s, x, bins) := fast_arrival t in fun past => bid s x past bins.

(** The law of the bids before arrival [t], and the bidders' law of each earlier arrival. *)
Fixpoint fast_laws t := match t with
  | O => (BigQ.one, [(BigQ.one, [])], [])
  | S t => let (m, laws) := fast_laws t in let step := fast_bid t in
    (fast_bind m (fun past => R <- step past;; ret (NatSort.sort (past ++ R))),
     laws ++ [fast_bind m step]) end.

Lemma fast_bid_exact t : fast_bid t = bid_at c grouped X t.
Proof. unfold fast_bid. now rewrite fast_arrival_exact. Qed.

Lemma expect_ext m f g : (forall a, f a == g a) -> expect m f == expect m g.
Proof. intros H. unfold expect. now rewrite (E_ext _ f g H). Qed.

Lemma fast_bids_exact t : forall f, (forall a b, Permutation a b -> f a == f b) ->
  expect (fst (fast_laws t)) f == E (bids_before c grouped X t) f.
Proof.
  induction t as [|t IH]; intros f symmetric; cbn [fast_laws bids_before].
  - unfold expect. cbn [fst snd]. change (E (ret []) f / 1 == E (ret []) f). field.
  - destruct (fast_laws t) as [m laws]. cbn [fst] in *.
    rewrite fast_bind_exact, fast_bid_exact, E_bind, <- IH.
    + apply expect_ext. intros past. rewrite !E_bind. apply E_ext. intros R. rewrite !E_ret.
      symmetry. apply symmetric, NatSort.Permuted_sort.
    + intros a b P. unfold bid_at. rewrite (bid_permuted _ _ _ a b P), !E_bind. apply E_ext.
      intros R.
      rewrite !E_ret. now apply symmetric, Permutation_app_tail.
Qed.

Theorem fast_laws_exact T : Forall2 (fun m t => forall f, expect m f == E (bidders c grouped X t) f)
  (snd (fast_laws T)) (seq 0 T).
Proof.
  induction T as [|t IH]; [constructor|]. rewrite seq_S. pose proof (fast_bids_exact t) as bids.
  cbn [fast_laws]. destruct (fast_laws t) as [m laws]. apply (Forall2_app IH). repeat constructor.
  intros f. unfold bidders. rewrite fast_bind_exact, fast_bid_exact, E_bind. apply bids.
  intros a b P. unfold bid_at. now rewrite (bid_permuted _ _ _ a b P).
Qed.

(** * What the ties print *)

Definition shown (q : bigQ) := (match q with BigQ.Qz n | BigQ.Qq n _ => n end, denominator q).

(** For each arrival: a denominator, and α and the bidders' law in multiples of its inverse. *)
Definition shown_laws :=
  map (fun '(t, (scale, w)) => ([shown scale; shown (fast_alpha w (neighbours X t) (value X t))],
                                map (fun '(p, R) => (R, shown p)) w))
      (combine (seq 0 (length X)) (snd (fast_laws (length X)))).

(** For each arrival, its bins: the members as (node, ŝ, x̂), and the sizes if it is packed. *)
Definition shown_bins := map (fun t =>
  let '(s, x, bins) := fast_arrival t in
  map (fun b => (map (fun i => (i, s i, Qred (x i))) (members b),
                 match b with Packed B => map (fun i => Qred (size s x i)) B | Alone _ => [] end))
      bins) (seq 0 (length X)).
End Rounding.
