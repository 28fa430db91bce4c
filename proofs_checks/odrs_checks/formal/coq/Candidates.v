(** Algorithm 6's candidates: one from each bin at most, independently of who is matched. With the
    product bound of Lemma 5.10, bins fail together no more often than if they were independent. *)
From Odrs Require Export Bids.

Definition drawable (p : nat -> Q) bins :=
  forall B, In B bins -> (forall i, In i B -> 0 <= p i) /\ Sum p B <= 1.

Lemma candidates_is_law p bins : drawable p bins -> is_law (candidates p bins).
Proof.
  unfold drawable. induction bins as [|B bins IH]; intros fits; [apply is_law_ret|].
  apply is_law_bind; [apply is_law_pick; apply fits; now left|intros r].
  apply is_law_bind; auto with datatypes.
Qed.

Lemma candidates_members p bins : surely (candidates p bins) (fun C => incl C (concat bins)).
Proof.
  induction bins as [|B bins IH]; [now apply surely_ret|].
  apply surely_bind with (fun r => incl r B).
  - intros q r [[-> _]|(i & ? & -> & _)]%in_pick _; [easy|now intros ? [<-|[]]].
  - intros r R. apply (surely_bind _ _ _ _ IH). intros C ?. now apply surely_ret, incl_app_app.
Qed.

Lemma E_candidates_product p bins g :
  E (candidates p bins) (fun C => Prod (fun i => 1 - g i) C)
  == Prod (fun B => 1 - Sum (fun i => p i * g i) B) bins.
Proof.
  induction bins as [|B bins IH]; cbn [candidates]; [now rewrite E_ret|].
  rewrite E_bind, product_cons, <- IH. set (rest := E (candidates p bins) _).
  rewrite (E_ext _ _ (fun r => Prod (fun i => 1 - g i) r * rest)).
  - rewrite E_scale_r, E_pick, (sum_ext _ (fun i => -1 * (p i * g i))), sum_scale;
      simpl; intros; ring.
  - intros r. unfold rest. rewrite E_bind, <- E_scale. apply E_ext. intros C. rewrite E_ret.
    induction r as [|i r IHr]; simpl; [|rewrite IHr]; ring.
Qed.

Lemma E_candidates_sum p bins f : drawable p bins ->
  E (candidates p bins) (fun C => Sum f C) == Sum (fun i => p i * f i) (concat bins).
Proof.
  induction bins as [|B bins IH]; cbn [candidates concat]; intros fits; [now rewrite E_ret|].
  assert (rest : drawable p bins) by (intros ? ?; apply fits; now right).
  rewrite E_bind, map_app, sum_app, <- (IH rest). set (later := E (candidates p bins) _).
  rewrite (E_ext _ _ (fun r => Sum f r + later)).
  - rewrite E_pick, (sum_ext _ (fun i => p i * f i) B); simpl; intros; ring.
  - intros r. rewrite <- (E_const (candidates p bins) (Sum f r)) by now apply candidates_is_law.
    unfold later. rewrite E_bind, <- E_plus. apply E_ext. intros C.
    now rewrite E_ret, map_app, sum_app.
Qed.

(** * The product bound, for a law of the list of matched nodes *)

Definition all_matched A matched := Prod (fun i => indicator (mem i matched)) A.
Definition submultiplicative (past : law (list nat)) (s : nat -> Q) :=
  forall A, NoDup A -> E past (all_matched A) <= Prod s A.

(** Each factor is an average of 1 and of its members' indicators, so the bound passes through. *)
Lemma bins_submultiplicative past s p bins :
  submultiplicative past s -> drawable p bins -> NoDup (concat bins) ->
  E past (fun m => Prod (fun B => 1 - Sum (fun i => p i * (1 - indicator (mem i m))) B) bins)
  <= Prod (fun B => 1 - Sum (fun i => p i * (1 - s i)) B) bins.
Proof.
  intros bound. set (F e bins := Prod (fun B => 1 - Sum (fun i => p i * (1 - e i)) B) bins).
  assert (expand : forall e B bins y, y * F e (B :: bins)
            == (1 - Sum p B) * (y * F e bins) + Sum (fun i => p i * (e i * y * F e bins)) B).
  { intros e B l y. unfold F at 1. rewrite product_cons. fold (F e l). induction B; simpl; lra. }
  enough (general : drawable p bins -> forall A, NoDup (A ++ concat bins) ->
    E past (fun m => all_matched A m * F (fun i => indicator (mem i m)) bins)
      <= Prod s A * F s bins).
  { intros fits distinct. specialize (general fits [] distinct). unfold all_matched in general.
    simpl in general. now rewrite E_scale, !Qmult_1_l in general. }
  induction bins as [|B bins IH]; intros fits A distinct.
  { rewrite app_nil_r in distinct. unfold F. simpl.
    rewrite E_scale_r, !Qmult_1_r. now apply bound. }
  specialize (IH (fun B' there => fits B' (or_intror there))).
  destruct (fits B (or_introl eq_refl)) as [pos load]. simpl in distinct.
  rewrite Permutation_app_swap_app in distinct.
  apply NoDup_app_inv in distinct as (_ & rest & apart).
  rewrite expand, (E_ext _ _ _ (fun m => expand _ B bins _)), E_plus, E_scale, E_sum.
  apply Qplus_le_compat; [specialize (IH A rest); nra|]. apply sum_le. intros i there.
  rewrite E_scale, !(Qmult_comm (p i)). apply Qmult_le_compat_r; [|auto].
  apply (IH (i :: A)). constructor; auto.
Qed.
