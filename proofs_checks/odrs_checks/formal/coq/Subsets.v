(** Sets of nodes as predicates: listing them all, and how [mass] and [hit] depend on them. *)
From Odrs Require Export Floors Sums.

Fixpoint subsets (nodes : list nat) : list (nat -> bool) :=
  match nodes with
  | [] => [fun _ => false]
  | i :: rest => flat_map (fun T => [T; fun j => Nat.eqb j i || T j]) (subsets rest)
  end.

Lemma subsets_cover nodes S :
  exists T, In T (subsets nodes) /\ forall j, T j = true <-> S j = true /\ In j nodes.
Proof.
  induction nodes as [|i nodes (T & listed & same)].
  - exists (fun _ => false). simpl. intuition discriminate.
  - exists (if S i then fun j => Nat.eqb j i || T j else T). split.
    + apply in_flat_map. exists T. destruct (S i); simpl; auto.
    + intros j. destruct (S i) eqn:Si; simpl; rewrite ?orb_true_iff, ?Nat.eqb_eq, same;
        intuition congruence.
Qed.

Lemma meets_monotone (S T : nat -> bool) R :
  (forall j, T j = true -> S j = true) -> existsb T R = true -> existsb S R = true.
Proof. rewrite !existsb_exists. firstorder. Qed.

Lemma misses_monotone (S T : nat -> bool) R :
  (forall j, T j = true -> S j = true) -> existsb S R = false -> existsb T R = false.
Proof. rewrite <- !not_true_iff_false. eauto using meets_monotone. Qed.

Lemma hit_cons w R D S : hit ((w, R) :: D) S = w * indicator (existsb S R) + hit D S.
Proof. reflexivity. Qed.

Lemma hit_nonneg D S : nonneg D -> 0 <= hit D S.
Proof. intros. apply E_nonneg; [assumption|]. intros R. destruct (existsb S R); lra. Qed.

Lemma hit_monotone D S T : nonneg D -> (forall j, T j = true -> S j = true) -> hit D T <= hit D S.
Proof.
  intros pos sub. apply E_le; [assumption|]. intros R. pose proof (meets_monotone S T R sub) as M.
  destruct (existsb T R); [rewrite M by reflexivity|destruct (existsb S R)]; lra.
Qed.

Lemma hit_submodular D S T : nonneg D ->
  hit D (fun j => S j || T j) + hit D (fun j => S j && T j) <= hit D S + hit D T.
Proof.
  intros pos. unfold hit, Pr. rewrite <- !E_plus. apply E_le; [assumption|]. intros R.
  assert (union : existsb (fun j => S j || T j) R = existsb S R || existsb T R).
  { induction R as [|j R IH]; simpl; [|rewrite IH; destruct (S j), (T j), (existsb S R)]; auto. }
  rewrite union. destruct (existsb (fun j => S j && T j) R) eqn:both.
  - rewrite (meets_monotone S _ R (fun j H => proj1 (andb_prop _ _ H)) both).
    rewrite (meets_monotone T _ R (fun j H => proj2 (andb_prop _ _ H)) both). simpl. lra.
  - destruct (existsb S R), (existsb T R); simpl; lra.
Qed.

Lemma mass_ext v nodes S T :
  (forall j, In j nodes -> S j = T j) -> mass v nodes S = mass v nodes T.
Proof. intros H. unfold mass. now rewrite (filter_ext_in S T nodes H). Qed.

Lemma mass_modular v nodes S T :
  mass v nodes (fun j => S j || T j) + mass v nodes (fun j => S j && T j)
  == mass v nodes S + mass v nodes T.
Proof.
  unfold mass. rewrite !sum_filter, <- !sum_plus. apply sum_ext. intros j _.
  destruct (S j), (T j); simpl; ring.
Qed.

Lemma mass_scale a v nodes S : mass (fun i => a * v i) nodes S == a * mass v nodes S.
Proof. apply sum_scale. Qed.

(** Only the nodes of a set have mass, and dropping the others cannot raise [hit]. *)
Lemma listed_subset v nodes S : exists T, In T (subsets nodes) /\
  (forall j, T j = true -> S j = true) /\ mass v nodes T = mass v nodes S.
Proof.
  destruct (subsets_cover nodes S) as (T & listed & same). exists T.
  repeat split; [auto|apply same|].
  apply mass_ext. intros j there. apply eq_true_iff_eq. rewrite same. tauto.
Qed.

(** The first of [best :: l] at which [f] is largest. *)
Fixpoint argmax {A} (f : A -> Q) (best : A) (l : list A) : A :=
  match l with [] => best | a :: l => argmax f (if Qle_bool (f a) (f best) then best else a) l end.

Lemma argmax_spec {A} (f : A -> Q) l : forall first,
  In (argmax f first l) (first :: l) /\ forall a, In a (first :: l) -> f a <= f (argmax f first l).
Proof.
  induction l as [|b l IH]; intros first; cbn [argmax].
  - split; [now left|intros a [<-|[]]; lra].
  - compare_once; [destruct (IH first) as [there top]|destruct (IH b) as [there top]].
    all: pose proof (top _ (or_introl eq_refl)); split; [simpl in *; tauto|].
    all: intros a [<-|[<-|?]]; auto with datatypes; lra.
Qed.
