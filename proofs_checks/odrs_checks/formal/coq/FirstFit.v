(** First-fit keeps every item, overfills no bin, and leaves at most one bin half empty. *)
From Coq Require Export Permutation.
From Odrs Require Export Floors.

Section FirstFit.
Context {A : Type} (size : A -> Q).
Notation filled B := (sum (map size B)).
Notation light_bins bins := (length (filter (fun B => Qle_bool (filled B) (1#2)) bins)).

Lemma first_fit_snoc items a : first_fit size (items ++ [a]) = fit size (first_fit size items) a.
Proof. apply fold_left_app. Qed.

Lemma load_snoc B a : filled (B ++ [a]) == filled B + size a.
Proof. rewrite map_app, sum_app. simpl. ring. Qed.

Lemma fit_items bins a : Permutation (concat (fit size bins a)) (concat bins ++ [a]).
Proof.
  induction bins as [|B bins IH]; simpl; [reflexivity|].
  destruct (Qle_bool _ _); simpl; rewrite <- !app_assoc; apply Permutation_app_head.
  - apply Permutation_app_comm.
  - exact IH.
Qed.

Theorem first_fit_items items : Permutation (concat (first_fit size items)) items.
Proof.
  induction items as [|a items IH] using rev_ind; [reflexivity|].
  now rewrite first_fit_snoc, fit_items, IH.
Qed.

Lemma first_fit_in items B a : In B (first_fit size items) -> In a B -> In a items.
Proof. intros. rewrite <- first_fit_items. apply in_concat. eauto. Qed.

Theorem first_fit_loads items : (forall a, In a items -> size a <= 1) ->
  forall B, In B (first_fit size items) -> filled B <= 1.
Proof.
  rewrite <- !Forall_forall. induction items as [|a items IH] using rev_ind; [constructor|].
  intros [small%IH fits%Forall_inv]%Forall_app. rewrite first_fit_snoc. clear IH.
  induction small; simpl; compare_all; constructor; rewrite ?load_snoc; simpl; auto; lra.
Qed.

(** An item that passes a light bin is heavy, so the bin that it joins or opens is not light. *)
Lemma fit_heavy bins a : 0 <= size a -> Forall (fun B => 0 <= filled B) bins ->
  (light_bins (fit size bins a) <= Nat.max 1 (light_bins bins))%nat /\
  (1#2 < size a -> (light_bins (fit size bins a) <= light_bins bins)%nat).
Proof.
  intros pos. induction 1 as [|B bins ? _ [IH heavy]]; cbn [fit].
  - simpl. compare_all; simpl; split; intros; lia || lra.
  - pose proof (load_snoc B a).
    compare_once; cbn [filter]; compare_all; cbn [length]; try (split; intros; lia).
    + assert (1#2 < size a) as h%heavy by lra. split; intros; lia.
    + auto.
Qed.

Theorem first_fit_light items : (forall a, In a items -> 0 <= size a) ->
  (light_bins (first_fit size items) <= 1)%nat.
Proof.
  induction items as [|a items IH] using rev_ind; intros pos; [simpl; lia|].
  assert (old : forall b, In b items -> 0 <= size b) by auto with datatypes.
  rewrite first_fit_snoc. specialize (IH old).
  destruct (fit_heavy (first_fit size items) a) as [bound _]; [auto with datatypes| |lia].
  apply Forall_forall. intros B HB.
  assert (members : forall b, In b B -> 0 <= size b) by eauto using first_fit_in.
  clear - members. induction B as [|b B IH]; simpl in *; [lra|].
  assert (0 <= size b /\ 0 <= filled B) by auto. lra.
Qed.

End FirstFit.
