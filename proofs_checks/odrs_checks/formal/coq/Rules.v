(** Contention rules that are written out as tables, and a sound test of Lemma 2.1's conditions. *)
From Odrs Require Export Contention.

Definition alpha_of D (v : list Q) := Qred (alpha D (seq 0 (length v)) (fun i => nth i v 0)).

(** A row gives a set of bidders, and the probability of keeping each node. *)
Definition tabled (table : list (list nat * list Q)) R i :=
  match find (fun row => same R (fst row)) table with
  | Some (_, kept) => if existsb (Nat.eqb i) R then nth i kept 0 else 0
  | None => 0
  end.

Definition rule_test D v table :=
  let nodes := seq 0 (length v) in
  let a := alpha_of D v in
  forallb (fun row => forallb (Qle_bool 0) (snd row) &&
                      Qle_bool (sum (map (tabled table (fst row)) nodes)) 1) table &&
  forallb (fun i => Qeq_bool (E D (fun R => tabled table R i)) (a * nth i v 0)) nodes.

Theorem rule_test_sound D v table : rule_test D v table = true ->
  resolves D (seq 0 (length v)) (fun i => nth i v 0) (alpha_of D v) (tabled table).
Proof.
  unfold rule_test. rewrite andb_true_iff, !forallb_forall. intros [rows exact].
  split; [|split; [|split]].
  - intros R i. unfold tabled. destruct (find _ table) as [[R' kept]|] eqn:found; [|lra].
    apply find_some in found as [[pos _]%rows%andb_prop _]. rewrite forallb_forall in pos.
    destruct (existsb _ R); [|lra].
    destruct (nth_in_or_default i kept 0) as [?%pos%Qle_bool_iff| ->]; lra.
  - intros R i out. unfold tabled. destruct (find _ table) as [[R' kept]|]; [|reflexivity].
    destruct (existsb _ R) eqn:there; [|reflexivity].
    now apply existsb_exists in there as (j & ? & <-%Nat.eqb_eq).
  - intros R. destruct (find (fun row => same R (fst row)) table) as [row|] eqn:found.
    + apply find_some in found as [[_ ?%Qle_bool_iff]%rows%andb_prop is_R]. unfold same in is_R.
      now destruct (list_eq_dec _ (fst row) R) as [<-|].
    + rewrite sum_zero; [lra|]. intros. unfold tabled. now rewrite found.
  - intros i there. now apply Qeq_bool_eq, exact.
Qed.
