(** Points of the LP that are written out as lists: a sound test of feasibility, and the views of
    Algorithm 6's model that are compared with the Python. *)
From Odrs Require Export Floors.

(** A type's probability, and the weight and the LP's x of each node's edge. *)
Definition listed (row : Q * list Q * list Q) : kind :=
  let '(p, w, x) := row in
  {| prob := p; weight := fun i => nth i w 0; portion := fun i => nth i x 0 |}.

Definition row_test n (s : nat -> Q) (row : Q * list Q * list Q) :=
  let '(p, w, x) := row in
  Nat.eqb (length x) n && forallb (Qle_bool 0) w && Qle_bool 0 p &&
  Qle_bool (sum (map (fun i => nth i x 0) (seq 0 n))) p &&
  forallb (fun i => Qle_bool 0 (nth i x 0) && Qle_bool (nth i x 0) (p * (1 - s i))) (seq 0 n).

Fixpoint lp_test n s arrivals :=
  match arrivals with
  | [] => true
  | rows :: later => let a := map listed rows in
    Qle_bool (sum (map prob a)) 1 && forallb (row_test n s) rows &&
    lp_test n (fun i => s i + pooled a i) later
  end.

Lemma row_test_sound n s row : row_test n s row = true ->
  let k := listed row in
  sum (map (portion k) (seq 0 n)) <= prob k /\ 0 <= prob k /\ (forall i, 0 <= weight k i) /\
  (forall i, (i < n)%nat -> 0 <= portion k i <= prob k * (1 - s i)) /\
  (forall i, (n <= i)%nat -> portion k i = 0).
Proof.
  destruct row as [[p w] x]. simpl. rewrite !andb_true_iff, !forallb_forall, !Qle_bool_iff.
  intros ((((<-%Nat.eqb_eq & weights) & ?) & ?) & edges). do 2 (split; [assumption|]).
  split; [|split]; intros i.
  - destruct (nth_in_or_default i w 0) as [?%weights%Qle_bool_iff| ->]; lra.
  - intros. rewrite <- !Qle_bool_iff. apply andb_prop, edges, in_seq. lia.
  - apply nth_overflow.
Qed.

Theorem lp_test_sound n arrivals : forall s, (forall i, (n <= i)%nat -> s i == 0) ->
  lp_test n s arrivals = true -> lp_feasible n s (map (map listed) arrivals).
Proof.
  induction arrivals as [|rows later IH]; intros s unused; [easy|]. cbn [lp_test map lp_feasible].
  rewrite !andb_true_iff, forallb_forall, Qle_bool_iff. intros ((total & tests) & rest).
  split; [split; [assumption|]|apply IH; [|assumption]].
  - intros k (row & <- & (? & ? & ? & inside & outside)%tests%row_test_sound)%in_map_iff.
    split; [assumption|]. intros i. split; [auto|]. destruct (le_lt_dec n i); [|auto].
    rewrite outside, unused by assumption. lra.
  - intros i beyond. rewrite unused by assumption. unfold pooled. clear - tests beyond.
    induction rows as [|row rows IH]; simpl in *; [reflexivity|].
    destruct (row_test_sound n s row) as (_ & _ & _ & _ & ->); auto. specialize (IH ltac:(auto)).
    lra.
Qed.

(** * Views *)

Definition degrees_after (arrivals : list (list kind)) :=
  fold_left (fun s a i => s i + pooled a i) arrivals (fun _ => 0).

Definition shown {A B} (f : A -> B) (m : law A) :=
  map (fun r => (Qred (fst r), f (snd r))) (filter (fun r => negb (Qeq_bool (fst r) 0)) m).

Definition shown_edges (edges : list (kind * nat)) := map (fun e => (snd e, Qred (gain [e]))) edges.

(** The bins of each type of each arrival, as (node, size). *)
Fixpoint shown_bins n s arrivals :=
  match arrivals with
  | [] => []
  | a :: later =>
    let sized k i := (i, call for_matchings s a k i) in
    map (fun k => map (map (sized k)) (groups for_matchings n s a k)) a
    :: shown_bins n (fun i => s i + pooled a i) later
  end.

Definition shown_value n arrivals :=
  fold_left (fun total k => Qred (total + lp_value n k)) (concat arrivals) 0.

(** The law of arrival t's decision, given the matched nodes. *)
Definition shown_step n arrivals '(t, matched) :=
  shown shown_edges
    (serve for_matchings n (degrees_after (firstn t arrivals)) (nth t arrivals []) matched).
