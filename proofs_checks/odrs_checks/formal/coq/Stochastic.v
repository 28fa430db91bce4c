(** Theorem 5.14, by induction on the arrivals from any law of matched nodes that meets the product
    bound. *)
From Odrs Require Export Serving Solutions.

Lemma stochastic_matching c n arrivals : forall s matched,
  surely (stochastic c n s matched arrivals) (fun M =>
    Forall (fun e => length e <= 1)%nat M /\
    (NoDup matched -> NoDup (map snd (concat M) ++ matched))).
Proof.
  induction arrivals as [|a later IH]; intros s matched; [now apply surely_ret|].
  apply (surely_bind _ _ _ _ (serve_takes_one c n s a matched)). intros e one.
  apply (surely_bind _ _ _ _ (IH _ _)). intros M [short distinct]. apply surely_ret.
  destruct one as [->|(k & i & -> & free)]; simpl in *; split; auto.
  intros. rewrite Permutation_middle. now apply distinct, NoDup_cons.
Qed.

Section Run.
  Variables (c : scaling) (z ratio : Q) (n : nat).
  Hypotheses (constants : achieves c z ratio) (from_0 : start c == 0).

  Lemma degrees_stay s a : (forall i, 0 <= s i <= 1) -> lp_rows n s a ->
    forall i, 0 <= s i + pooled a i <= 1.
  Proof.
    intros degrees rows i. generalize (pooled_range n s a degrees rows i) (degrees i). lra.
  Qed.

  Lemma stochastic_is_law arrivals :
    forall s, (forall i, 0 <= s i <= 1) -> lp_feasible n s arrivals ->
    forall matched, is_law (stochastic c n s matched arrivals).
  Proof.
    induction arrivals as [|a later IH]; intros s degrees; [intros; apply is_law_ret|].
    intros [rows feasible] matched. apply is_law_bind; [eapply serve_is_law; eassumption|].
    intros e. apply is_law_bind; [apply IH; [now apply degrees_stay|assumption]|auto].
  Qed.

  Lemma stochastic_gain arrivals : forall s past, (forall i, 0 <= s i <= 1) ->
    lp_feasible n s arrivals -> is_law past -> submultiplicative past (fun i => degree c (s i)) ->
    ratio * Sum (lp_value n) (concat arrivals)
    <= E past (fun m => E (stochastic c n s m arrivals) (fun M => gain (concat M))).
  Proof.
    induction arrivals as [|a later IH]; intros s past degrees; cbn [stochastic concat].
    { intros. setoid_rewrite E_ret. change (gain (concat [])) with 0. rewrite E_zero. simpl. lra. }
    intros [rows feasible] past_law bound. pose proof (degrees_stay s a degrees rows) as degrees'.
    rewrite map_app, sum_app, Qmult_plus_distr_r. eapply Qle_trans; [apply Qplus_le_compat|].
    - eapply serve_gain; eassumption.
    - apply (IH _ (after c n s a past) degrees' feasible).
      + eapply after_is_law; eassumption.
      + eapply after_submultiplicative; eassumption.
    - rewrite E_after, <- E_plus. apply E_le; [auto|]. intros m. rewrite <- E_plus, E_bind.
      apply Qle_lteq. right. apply E_ext. intros e.
      pose proof (stochastic_is_law later _ degrees' feasible (map snd e ++ m)) as rest.
      rewrite <- (E_const _ (gain e) rest).
      rewrite <- E_plus, E_bind. apply E_ext. intros M. rewrite E_ret. unfold gain. cbn [concat].
      now rewrite map_app, sum_app.
  Qed.
End Run.

Theorem thm_5_14_holds : thm_5_14.
Proof.
  intros n arrivals feasible. assert (degrees : nat -> 0 <= 0 <= 1) by easy. split; [|split].
  - now apply (stochastic_is_law _ _ _ n matching_constant (Qeq_refl 0)).
  - apply (surely_impl _ _ _ (stochastic_matching _ _ _ _ _)). intros M [short distinct].
    rewrite app_nil_r in distinct. auto using NoDup_nil.
  - rewrite <- (E_ret [] (fun m => E (stochastic _ _ _ m _) _)).
    apply (stochastic_gain _ _ _ n matching_constant (Qeq_refl 0)); auto.
    intros [|i A] _; rewrite E_ret; [easy|]. unfold all_matched.
    rewrite !product_cons, (degree_0 _ balanced_matching) at 1. cbn [mem existsb indicator]. lra.
Qed.

(** Two nodes. The first arrival comes half of the time, and the second has two types. *)
Example thm_5_14_example :
  let arrivals := map (map listed) [[(1#2, [3; 1], [1#4; 1#4])];
                                    [(1#2, [6; 1], [3#8; 1#8]); (1#2, [0; 2], [0; 3#8])]] in
  lp_feasible 2 (fun _ => 0) arrivals /\ Sum (lp_value 2) (concat arrivals) == 33 # 8.
Proof. split; [now apply lp_test_sound|reflexivity]. Qed.
