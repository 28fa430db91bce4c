(** P1 and P2. They hold for Algorithm 5, and Theorem 4.4 carries them over to Algorithm 3. *)
From Odrs Require Import Offline Units.

Lemma is_law_offline xs : in_unit_cube xs -> is_law (offline xs).
Proof. intros H. apply is_law_bind; [now apply is_law_pivotal|auto]. Qed.

Lemma surely_not_of_Pr {A} (m : law A) bad :
  nonneg m -> Pr m bad == 0 -> surely m (fun a => bad a = false).
Proof.
  unfold Pr. induction m as [|[p a] m IH]; intros pos zero q b Hin N; [easy|].
  assert (nonneg m) as pos' by (intros r c ?; apply (pos r c); now right).
  assert (0 <= E m (fun a => if bad a then 1 else 0))
    by (apply E_nonneg; [easy|intros c; now destruct (bad c)]).
  pose proof (pos p a (or_introl eq_refl)). rewrite E_cons in zero.
  destruct Hin as [[= <- <-]|Hin].
  - destruct (bad a); [lra|easy].
  - apply (IH pos') with q; auto. destruct (bad a); lra.
Qed.

Lemma surely_same_law {A} (m m' : law A) P bad : (forall a, P a <-> bad a = false) ->
  nonneg m' -> (forall f, E m f == E m' f) -> surely m P -> surely m' P.
Proof.
  intros decides pos same H. apply surely_impl with (fun a => bad a = false); [|apply decides].
  apply surely_not_of_Pr; [easy|]. unfold Pr. rewrite <- same.
  rewrite (E_ext_surely m P _ (fun _ => 0) H); [apply E_zero|]. now intros a ->%decides.
Qed.

Theorem P1_holds : P1.
Proof.
  intros xs H. split; [now apply online_marginals|]. split; [now apply is_law_offline|].
  intros i. unfold Pr. rewrite <- (thm_4_4_holds xs H). now apply online_marginals.
Qed.

Theorem P2_holds : P2.
Proof.
  intros xs H. split; [now apply online_rounds|]. intros j s.
  apply (surely_same_law (online xs)) with (bad := fun X =>
    let k := Z.of_nat (count_occ bool_dec (firstn j X) true) in
    (k <? Qfloor s)%Z || (Qceiling s <? k)%Z).
  - intros X. cbv zeta. now rewrite orb_false_iff, !Z.ltb_ge.
  - now apply is_law_nonneg, is_law_offline.
  - now apply thm_4_4_holds.
  - now apply online_rounds.
Qed.

Example P1_example :
  in_unit_cube some_input /\ Pr (online some_input) (fun X => nth 5 X false) == 1 # 3.
Proof. split; [exact some_input_in_cube|reflexivity]. Qed.

(** The sum is 10/3, and the count is 4 a third of the time. *)
Example P2_example : in_unit_cube some_input /\
  Pr (offline some_input) (fun X => count_occ bool_dec X true =? 4)%nat == 1 # 3.
Proof. split; [exact some_input_in_cube|reflexivity]. Qed.
