(** Lemma 2.1. The least ratio α is attained, as there are finitely many sets, and α times [v] meets
    Hall's condition. *)
From Odrs Require Export Hall.

(** The least Pr[R meets S] / v(S) over the sets of positive mass, and 0 if there is none. *)
Definition alpha D nodes v : Q :=
  let ratio S := hit D S / mass v nodes S in
  match map ratio (filter (fun S => Qlt_bool 0 (mass v nodes S)) (subsets nodes)) with
  | [] => 0
  | first :: others => argmax Qopp first others
  end.

Section Alpha.
  Variables (D : law (list nat)) (nodes : list nat) (v : nat -> Q).
  Hypotheses (pos : nonneg D) (values : forall i, 0 <= v i).

  Lemma mass_nonneg S : 0 <= mass v nodes S.
  Proof. now apply sum_nonneg. Qed.

  Lemma alpha_cases :
    alpha D nodes v = 0 /\ (forall S, mass v nodes S == 0) \/ is_alpha D nodes v (alpha D nodes v).
  Proof.
    unfold alpha. set (ratio S := hit D S / mass v nodes S). set (ratios := map _ _).
    assert (listed : forall S, 0 < mass v nodes S ->
                     exists r, In r ratios /\ r * mass v nodes S <= hit D S).
    { intros S. destruct (listed_subset v nodes S) as (T & listed & sub & <-). exists (ratio T).
      split.
      - apply in_map, filter_In. split; [assumption|]. now compare_once.
      - apply Qle_trans with (2 := hit_monotone D S T pos sub), Qle_lteq. right. unfold ratio.
        field. lra. }
    assert (attained : forall r, In r ratios ->
                       exists S, 0 < mass v nodes S /\ r * mass v nodes S == hit D S).
    { intros r (S & <- & [_ positive]%filter_In)%in_map_iff. exists S. revert positive.
      compare_once; [|discriminate]. split; [assumption|]. unfold ratio. field. lra. }
    destruct ratios as [|first others]; [left|right].
    - split; [reflexivity|]. intros S. pose proof (mass_nonneg S).
      destruct (Qlt_le_dec 0 (mass v nodes S)) as [(r & [] & _)%listed|]. lra.
    - destruct (argmax_spec Qopp others first) as [there least]. split; [|auto].
      intros S. pose proof (mass_nonneg S). pose proof (hit_nonneg D S pos).
      destruct (Qlt_le_dec 0 (mass v nodes S)) as [(r & ?%least & ?)%listed|]; [nra|].
      setoid_replace (mass v nodes S) with 0 by lra. lra.
  Qed.

  Lemma alpha_is_alpha : 0 < sum (map v nodes) -> is_alpha D nodes v (alpha D nodes v).
  Proof.
    destruct alpha_cases as [[_ zero]|]; [|auto]. specialize (zero (fun _ => true)).
    unfold mass in zero. rewrite sum_filter, (sum_ext _ v) in zero by (intros; simpl; ring). lra.
  Qed.

  Lemma is_alpha_nonneg a : is_alpha D nodes v a -> 0 <= a.
  Proof. intros (_ & S & positive & tight). pose proof (hit_nonneg D S pos). nra. Qed.

  (** The rule is given as a value, so that one can be had for every arrival without choice. *)
  Theorem contention_rule : NoDup nodes -> { keep | resolves D nodes v (alpha D nodes v) keep }.
  Proof.
    intros distinct. apply hall; auto; destruct alpha_cases as [[-> _]|least].
    - lra.
    - now apply is_alpha_nonneg.
    - intros S. pose proof (hit_nonneg D S pos). lra.
    - apply least.
  Qed.
End Alpha.

Theorem lem_2_1_holds : lem_2_1.
Proof.
  intros D nodes v [pos _] distinct values some.
  destruct (contention_rule D nodes v pos values distinct) as [keep rule].
  exists (alpha D nodes v), keep. auto using alpha_is_alpha.
Qed.

(** Two nodes of value 1/2 that bid independently: α is 3/4. *)
Example lem_2_1_example :
  let D := [(1#4, []); (1#4, [0%nat]); (1#4, [1%nat]); (1#4, [0; 1]%nat)] in
  let nodes := [0; 1]%nat in
  let v (_ : nat) := 1#2 in
  is_law D /\ NoDup nodes /\ (forall i, 0 <= v i) /\ 0 < sum (map v nodes) /\
    alpha D nodes v == 3#4.
Proof.
  repeat split; try easy.
  - intros p R [[= <- _]|[[= <- _]|[[= <- _]|[[= <- _]|[]]]]]; easy.
  - apply (seq_NoDup 2 0).
Qed.
